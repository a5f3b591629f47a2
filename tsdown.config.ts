import { defineConfig, Rolldown } from 'tsdown';
import { build } from 'vite';
import { lateChunks } from './packages/build/src/late-chunks.ts';
import { useVendored, VENDORED, vendorBuild } from './packages/build/src/vendor.ts';

// OpenTelemetry's API exports getters, which would be called some sixty times a request. A copy has plain values.
const copyApiExports = {
  name: 'copy-api-exports',
  renderChunk: (code: string): string =>
    code.replace(/^let (\w+) = (require\("@opentelemetry\/api"\));$/m, 'const $1 = { ...$2 };'),
};

const entries = {
  register: 'packages/agent/src/entries/register.ts',
  api: 'packages/agent/src/entries/api.ts',
  sdk: 'packages/agent/src/entries/sdk.ts',
  dashboard: 'packages/agent/src/entries/dashboard.ts',
  testing: 'packages/testing/src/index.ts',
  'testing-engine': 'packages/testing/src/engine/engine.ts',
  cli: 'packages/cli/src/bin.ts',
};

// What an app may never use. Each part is loaded at its first use, with the files that only it needs.
const late = {
  'sqlite-writer': /exporter-sqlite\/src\/write\/writer\.ts/,
  'sqlite-reader': /exporter-sqlite\/src\/read\/(?:reader|check)\.ts/,
  'influxdb-writer': /exporter-influxdb\/src\/write\/writer\.ts/,
  'compose-writer': /exporter-influxdb\/src\/write\/optional-writer\.ts/,
  'influxdb-reader': /exporter-influxdb\/src\/read\/(?:reader|check)\.ts/,
  explain: /agent\/src\/explain\.ts/,
  plans: /plans\/src\/plan-queue\.ts/,
  otlp: /agent\/src\/otlp\/forwarder\.ts/,
  logs: /events\/src\/logs\/(?:development-log|configured-subscription|trace-sql)\.ts/,
};

// CommonJS, because Jest cannot require ESM on Node 20 and a second format would mean a second copy
// of the shared state. `import` works through Node's detection of named exports.
export default defineConfig([
  {
    entry: entries,
    copy: 'packages/testing/runners/*',
    format: 'cjs',
    plugins: [copyApiExports, useVendored, lateChunks({ entries, small: ['api', 'testing-engine'], late })],
    target: 'node20.19',
    dts: !process.env.SKIP_TYPES && { eager: true },
    hash: false,
    outputOptions: { exports: 'named' },
    checks: { legacyCjs: false, pluginTimings: false },
    logLevel: 'warn',
    deps: { onlyBundle: [], neverBundle: Object.values(VENDORED) },
    hooks: {
      'build:done': async () => {
        await Promise.all([
          Rolldown.build(vendorBuild),
          build({ configFile: 'packages/dashboard/vite.config.ts' }),
        ]);
      },
    },
  },
  {
    name: 'demo',
    entry: { server: 'packages/demo/src/server.ts', run: 'packages/demo/src/runner/main.ts' },
    outDir: 'packages/demo/dist',
    target: 'node20.19',
    sourcemap: true,
    dts: false,
    logLevel: 'warn',
    deps: { neverBundle: [/^@acme\/otel-register/, /^@electric-sql\//, 'pg'], onlyBundle: [] },
  },
]);
