const { bootstrap } = require('@vendure/core');
const { DigestPlugin } = require('./digest-plugin.js');
const { timing } = require('./timing.js');

bootstrap({
  apiOptions: {
    hostname: '127.0.0.1',
    port: Number(process.env.PORT),
    middleware: [{ route: '/', handler: timing }],
  },
  authOptions: {
    tokenMethod: 'bearer',
    superadminCredentials: { identifier: 'admin', password: 'Bench-password-1' },
  },
  dbConnectionOptions: { type: 'postgres', url: process.env.DATABASE_URL, synchronize: true },
  paymentOptions: { paymentMethodHandlers: [] },
  plugins: [DigestPlugin],
});
