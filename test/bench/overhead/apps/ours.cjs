const { BUILD } = process.env;

require(BUILD ? `${BUILD}/register.cjs` : '@acme/otel-register');

globalThis.flushMonitor = () => require(BUILD ? `${BUILD}/api.cjs` : '@acme/otel-register/api').flush();
