const { matchers, watchJestTests } = require('./testing.cjs');

const { afterAll, afterEach, expect } = require('@jest/globals');
if (!expect) {
  throw new Error(
    '@acme/otel-register/jest was loaded before Jest had made `expect`. List it under setupFilesAfterEnv, not setupFiles.',
  );
}
expect.extend(matchers);
watchJestTests({ afterAll, afterEach, expect });
