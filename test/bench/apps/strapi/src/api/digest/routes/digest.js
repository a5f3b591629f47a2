module.exports = {
  routes: ['authors', 'categories', 'views'].map((name) => ({
    method: 'GET',
    path: `/digest/${name}`,
    handler: `digest.${name}`,
  })),
};
