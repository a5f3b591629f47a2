// Libraries go into dist/vendor as one file each, so that users install none of their sources, maps and unused builds.
import { createRequire, isBuiltin } from 'node:module';
import type { Rolldown } from 'tsdown';
import { inlineConventions } from './inline-conventions.ts';
import { licenseNotices } from './license-notices.ts';

/** By file name. The source loads each late, with `createRequire(import.meta.url)`. */
export const VENDORED: Readonly<Record<string, string>> = {
  'instrumentation-pg': '@opentelemetry/instrumentation-pg',
  'otel-core': '@opentelemetry/core',
  'propagator-b3': '@opentelemetry/propagator-b3',
  'propagator-jaeger': '@opentelemetry/propagator-jaeger',
  'sdk-node': '@opentelemetry/sdk-node',
  'otlp-http': '@opentelemetry/exporter-trace-otlp-http',
  'otlp-proto': '@opentelemetry/exporter-trace-otlp-proto',
  'influxdb-client': '@influxdata/influxdb-client',
  fastify: 'fastify',
};

/** One is shared with the app's own instrumentation, and the other is native. */
const INSTALLED = ['@opentelemetry/api', 'libsql'];

/** For a part that we never call. `NodeSDK` alone would bring gRPC and every exporter. */
const LEFT_OUT = 'module.exports = {};';
/** Every instrumentation hooks `require` as it is made, enabled or not, which would slow all the app's imports. */
const NO_HOOK = 'exports.Hook = class {};';
/** Node warns of `url.parse` outside `node_modules`, where a linked or bundled copy of this package is. */
const URL_PARSE = `exports.parse = (text) => {
  const url = new URL(text);
  return { ...require('node:url').urlToHttpOptions(url), host: url.host };
};`;

/** By the importing file and what it imports, the code that it gets instead. */
const STAND_INS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  '/sdk-node/build/src/index.js': {
    './sdk': LEFT_OUT,
    './start': LEFT_OUT,
    '@opentelemetry/sdk-logs': LEFT_OUT,
    '@opentelemetry/sdk-metrics': LEFT_OUT,
  },
  '/instrumentation/build/src/platform/node/RequireInTheMiddleSingleton.js': {
    'require-in-the-middle': NO_HOOK,
  },
  '/instrumentation/build/src/platform/node/instrumentation.js': {
    'require-in-the-middle': NO_HOOK,
    'import-in-the-middle': NO_HOOK,
  },
  // They serve a metric and SQL comments, which are both off.
  '/instrumentation-pg/build/src/instrumentation.js': {
    '@opentelemetry/core': 'exports.hrTime = () => {};',
    '@opentelemetry/sql-common': LEFT_OUT,
  },
  '/fastify/fastify.js': { 'light-my-request': LEFT_OUT },
  // It is optional, and an app's bundler would warn that it is missing.
  '/debug/src/node.js': { 'supports-color': LEFT_OUT },
  // We give it the function that makes requests, and loading TLS takes a while.
  '/influxdb-client/dist/index.js': { url: URL_PARSE, https: LEFT_OUT },
};

const OWN_REQUIRE = String.raw`createRequire\(\s*import\.meta\.url,?\s*\)`;
const ENTRY = '\0vendor:';

/** Points the product at dist/vendor. A plain `require` is one that bundlers and file tracers can follow. */
export const useVendored: Rolldown.Plugin = {
  name: 'use-vendored',
  transform: {
    filter: { id: /\.ts$/, code: 'createRequire' },
    handler(code) {
      const aliases = [...code.matchAll(new RegExp(String.raw`const (\w+) = ${OWN_REQUIRE};`, 'g'))];
      const callees = [OWN_REQUIRE, ...aliases.map(([, alias]) => String.raw`\b${alias}`)].join('|');
      const call = new RegExp(String.raw`(?:${callees})\(\s*'([^'.][^']*)',?\s*\)`, 'g');
      return code.replace(call, (whole, name: string) => {
        if (isBuiltin(name) || name.startsWith('node:') || INSTALLED.includes(name)) return whole;
        const file = Object.keys(VENDORED).find((each) => VENDORED[each] === name);
        if (!file)
          this.error(`Users do not have ${name}. Add it to VENDORED in packages/build/src/vendor.ts.`);
        return `require('./vendor/${file}.cjs')`;
      });
    },
  },
  resolveId: { filter: { id: /^\.\/vendor\// }, handler: (id) => ({ id, external: true }) },
};

/** Makes each entry, as the `module.exports` of the file that Node would load, and the stand-ins. */
function madeModules(): Rolldown.Plugin {
  const standIns = new Map<string, string>();
  return {
    name: 'made-modules',
    resolveId(id, importer = '') {
      if (id.startsWith(ENTRY)) return id;
      const from = Object.keys(STAND_INS).find((file) => importer.replaceAll('\\', '/').endsWith(file));
      const code = from && STAND_INS[from]?.[id];
      if (!code) return undefined;
      standIns.set(`\0stand-in:${id}.cjs`, code);
      return `\0stand-in:${id}.cjs`;
    },
    load: {
      filter: { id: /^\0(?:vendor|stand-in):/ },
      handler(id) {
        if (standIns.has(id)) return standIns.get(id);
        const file = createRequire(import.meta.url).resolve(id.slice(ENTRY.length));
        return `module.exports = require(${JSON.stringify(file)});`;
      },
    },
  };
}

/** A library that Rolldown has built has names such as `require_utils`, which would hide those that it makes now. */
const freeNames: Rolldown.Plugin = {
  name: 'free-names',
  transform: {
    filter: { code: /\bconst require_\w/ },
    handler(code) {
      const names = [...code.matchAll(/\bconst require_(\w+)/g)].map(([, name]) => name);
      return code.replace(new RegExp(`\\brequire_(${names.join('|')})\\b`, 'g'), 'required_$1');
    },
  },
};

/** The options for Rolldown itself: nothing here needs tsdown's handling of types and dependencies. */
export const vendorBuild: Rolldown.BuildOptions = {
  input: Object.fromEntries(Object.entries(VENDORED).map(([file, name]) => [file, ENTRY + name])),
  platform: 'node',
  checks: { pluginTimings: false },
  external: INSTALLED,
  resolve: { mainFields: ['main'], conditionNames: ['node', 'require'] },
  plugins: [madeModules(), freeNames, inlineConventions, licenseNotices('licenses.md')],
  output: {
    dir: 'dist/vendor',
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: 'common-[name].cjs',
    comments: false,
    keepNames: true,
  },
};
