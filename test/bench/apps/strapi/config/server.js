module.exports = ({ env }) => ({
  host: '127.0.0.1',
  port: env.int('PORT'),
  app: { keys: ['bench-one', 'bench-two'] },
  logger: { updates: { enabled: false } },
});
