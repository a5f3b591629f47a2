module.exports = () => async (ctx, next) => {
  const startMs = Date.now();
  await next();
  ctx.set('X-Response-Time', `${Date.now() - startMs}ms`);
};
