import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { warn } from '@acme/core';
import { isPatched, LIBRARIES } from '@acme/instrumentation';
import { type AppPackage, entryFile } from './settings/app-package.ts';

/** No file that holds one of these libraries is smaller. */
const MIN_BUNDLE_BYTES = 4000;

/** Text from each library that a minifier leaves as it is. No pattern matches its own source. */
const DRIVER_MARKS: Readonly<Record<string, RegExp>> = {
  pg: /Client has already been connected\. You cannot reuse/,
  mysql2: /Bind parameters must not contain undefined\. To pass/,
  mysql: /PROTOCOL_ENQUEUE_HANDSHAKE[_]TWICE/,
  mariadb: /Cannot execute new commands[:] connection closed/,
  'better-sqlite3': /In-memory\/temporary databases cannot be readonly/,
};
const TRPC = '@trpc/server';
const TRPC_MARK = /No result from middlewares [-] did you forget/;

/** By the package that does the bundling. Frameworks come first, as they bring the others. */
const ADVICE: readonly [bundler: string, advice: (name: string) => string][] = [
  ['next', (name) => `in next.config, serverExternalPackages: ['${name}']`],
  ['nuxt', (name) => `in nuxt.config, nitro.externals.external: ['${name}']`],
  ['@sveltejs/kit', () => 'keep it in dependencies, and out of ssr.noExternal in vite.config'],
  ['@vercel/ncc', (name) => `in ncc, --external ${name}`],
  ['tsup', (name) => `in tsup, --external ${name}`],
  ['tsdown', (name) => `in tsdown, --external ${name}`],
  ['webpack', (name) => `in webpack, externals: { '${name}': 'commonjs ${name}' }`],
  ['rollup', (name) => `in Rollup, external: ['${name}']`],
  ['esbuild', (name) => `in esbuild, --external:${name}`],
  ['vite', (name) => `in vite.config, ssr.external: ['${name}']`],
];

function adviceFor(name: string, { dependencies, devDependencies }: AppPackage): string {
  const installed = [...dependencies, ...devDependencies];
  const [, advice] = ADVICE.find(([bundler]) => installed.includes(bundler)) ?? [];
  return advice ? ` (${advice(name)})` : ' in your bundler';
}

function bundleText(file: string): string {
  try {
    return statSync(file).size < MIN_BUNDLE_BYTES ? '' : readFileSync(file, 'latin1');
  } catch {
    return '';
  }
}

/**
 * Makes the check to run after traffic. That a driver has not been seen to load proves nothing, as it may be
 * loaded late or never. So the files that the app has loaded are searched for its code, each of them once.
 */
export function unpatchedDriverCheck(app: AppPackage): () => void {
  const suspects = new Map(
    Object.entries({ ...DRIVER_MARKS, [TRPC]: TRPC_MARK }).filter(([name]) =>
      app.dependencies.includes(name),
    ),
  );
  const searched = new Set<string>();
  return () => {
    // We load a library's ES modules ourselves, so their being patched proves nothing.
    for (const { name, esModules } of LIBRARIES) if (!esModules && isPatched(name)) suspects.delete(name);
    if (suspects.size === 0) return;
    for (const file of [entryFile(), ...Object.keys(createRequire(import.meta.url).cache)]) {
      if (!file || file.includes('node_modules/') || file.includes('node_modules\\') || searched.has(file))
        continue;
      searched.add(file);
      const text = bundleText(file);
      for (const [name, mark] of suspects) {
        if (!mark.test(text)) continue;
        suspects.delete(name);
        const loss = name === TRPC ? 'its procedures are not told apart' : 'its queries are not recorded';
        warn(
          name,
          `${name} is bundled into the app, so ${loss}: mark ${name} as external${adviceFor(name, app)}.`,
        );
      }
    }
  };
}
