exports.timing = (request, response, next) => {
  const startMs = Date.now();
  response.on('finish', () => {
    if (Date.now() - startMs > 5000) console.warn(`${request.originalUrl} was slow`);
  });
  next();
};
