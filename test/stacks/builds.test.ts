import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { projectDirectory } from '../drivers/project.ts';
import { runApp } from '../support/app.ts';
import { storedRows } from '../support/stored.ts';
import { STACKS } from './stack.ts';

const USES_THE_API = `
  import { createServer } from 'node:http';
  import * as api from '@acme/otel-register/api';
  export async function main() {
    const seen = [];
    api.subscribe(/./, ({ name }) => seen.push(name));
    const server = createServer(async (_request, response) => {
      api.setRoute('/books/:id');
      api.setTags({ tenant: 'acme' });
      await api.withSubscription('price', () => seen.push('scoped'), () => api.instrument('price', async () => {}));
      response.end(api.allowRepeats(() => api.currentRequest().location));
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    seen.push(await (await fetch('http://127.0.0.1:' + server.address().port)).text());
    api.job('restock', () => {});
    await api.flush();
    console.log(JSON.stringify(seen));
    process.kill(process.pid, 'SIGKILL');
  }`;

async function bundle(directory: string, entry: string, external: string[] = []): Promise<void> {
  const options = {
    bundle: true,
    platform: 'node',
    logLevel: 'error',
    external: ['libsql', ...external],
  } as const;
  await build({
    ...options,
    absWorkingDir: directory,
    entryPoints: [entry],
    outfile: 'bundle.cjs',
    nodePaths: [join(STACKS, 'node_modules')],
  });
}

test.each([
  { order: 'after the flag', flag: '--require', start: '' },
  { order: 'before start()', flag: 'none', start: "require('@acme/otel-register/sdk').start();" },
] as const)('a bundled second copy of the API works when it loads $order', async ({ flag, start }) => {
  const directory = projectDirectory({
    'uses.mjs': USES_THE_API,
    'app.cjs': `const { main } = require('./bundle.cjs'); ${start} main();`,
  });
  await bundle(directory, 'uses.mjs');
  const result = await runApp(join(directory, 'app.cjs'), { flag });
  expect(JSON.parse(result.stdout)).toEqual(expect.arrayContaining(['GET /books/:id', 'price', 'scoped']));
  expect(await storedRows(result, 'requests', ['tenant'])).toMatchObject([
    { location: 'GET /books/:id', tenant: 'acme', count: 1 },
  ]);
  expect(await storedRows(result, 'jobs')).toMatchObject([{ location: 'restock', count: 1 }]);
});

const JOB = "import('@acme/otel-register/api').then(({ job, flush }) => flush(job('work', () => {})));";

test('a bundled tRPC gets one message, with the setting of the bundler in use', async () => {
  const directory = projectDirectory({
    'package.json': JSON.stringify({ dependencies: { '@trpc/server': '*', next: '*' } }),
    'app.mjs': `import { initTRPC } from '@trpc/server'; initTRPC.create(); ${JOB}`,
  });
  await bundle(directory, 'app.mjs', ['@acme/otel-register']);
  const { stderr } = await runApp(join(directory, 'bundle.cjs'));
  expect(stderr.match(/is bundled.*/g)).toEqual([
    expect.stringContaining("serverExternalPackages: ['@trpc/server']"),
  ]);
});

test('a Nuxt build is named after its app, also when it is deployed alone', async () => {
  const directory = projectDirectory({
    'package.json': '{ "name": "shop" }',
    '.output/nitro.json': '{}',
    '.output/server/package.json': '{ "name": "built-shop-prod" }',
    '.output/server/index.mjs': JOB,
  });
  const service = async () => {
    const result = await runApp(join(directory, '.output/server/index.mjs'), { cwd: directory });
    return (await storedRows(result, 'jobs', ['service']))[0]?.service;
  };
  expect(await service()).toBe('shop');
  rmSync(join(directory, 'package.json'));
  expect(await service()).toBe('built-shop');
});

test('`routes` refines a wildcard of the router, and leaves its other routes alone', async () => {
  const directory = projectDirectory({
    'app.mjs': `
      import express from 'express';
      const app = express();
      app.get('/books/:isbn', (_request, response) => response.end());
      app.all('/{*rest}', (request, response) => response.sendStatus(request.path.endsWith('gone') ? 404 : 200));
      const server = app.listen(0, '127.0.0.1', async () => {
        for (const path of ['/books/1', '/pages/1', '/pages/gone', '/other', '/gone'])
          await (await fetch('http://127.0.0.1:' + server.address().port + path)).text();
        server.close();
      });`,
  });
  const result = await runApp(join(directory, 'app.mjs'), {
    env: { ACME_OTEL_ROUTES: '/books/:id,/pages/[id]' },
  });
  expect(
    Object.fromEntries((await storedRows(result, 'requests')).map((row) => [row.location, row.count])),
  ).toEqual({
    'GET /books/:isbn': 1,
    'GET /pages/[id]': 2,
    'GET /{*rest}': 1,
    unmatched: 1,
  });
});
