import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const runner = 'test/support/runner.ts';

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    // The tests mostly wait for servers and child processes, so no core is kept free.
    maxWorkers: availableParallelism(),
    projects: [
      {
        test: { name: 'unit', include: ['packages/*/{src,test}/**/*.test.ts'], runner, testTimeout: 60_000 },
      },
      {
        test: {
          name: 'product',
          include: ['test/**/*.test.ts'],
          exclude: ['**/node_modules/**', '**/fixtures/**'],
          runner,
          testTimeout: 120_000,
          hookTimeout: 180_000,
        },
      },
    ],
  },
});
