// The benchmark expects an N+1 at each line that ends in such a comment.
module.exports = ({ strapi }) => ({
  async authors() {
    const articles = strapi.documents('api::article.article');
    const digest = [];
    for (const { id, name } of await strapi.documents('api::author.author').findMany()) {
      const written = await articles.findMany({ filters: { author: { id } } }); // N+1
      digest.push({ name, titles: written.map(({ title }) => title) });
    }
    return digest;
  },

  async categories() {
    const articles = strapi.db.query('api::article.article');
    const categories = await strapi.db.query('api::category.category').findMany();
    return Promise.all(
      categories.map(async ({ id, name }) => {
        const count = await articles.count({ where: { categories: { id } } }); // N+1
        return { name, count };
      }),
    );
  },

  async views() {
    const digest = [];
    for (const { id, name } of await strapi.documents('api::author.author').findMany()) {
      digest.push({ name, views: await strapi.service('api::digest.digest').viewsOf(id) });
    }
    return digest;
  },
});
