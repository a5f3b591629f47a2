module.exports = ({ strapi }) => ({
  async viewsOf(id) {
    const articles = strapi.db.query('api::article.article');
    const rows = await articles.findMany({ select: ['views'], where: { author: { id } } }); // N+1
    return rows.reduce((sum, { views }) => sum + views, 0);
  },
});
