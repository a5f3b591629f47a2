import { cpSync, renameSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { type AppOptions, runApp, spawnApp } from '../support/app.ts';
import { startOtlpReceiver } from '../support/otlp-receiver.ts';
import { ROOT } from '../support/paths.ts';
import { onFreePort, waitForOutput } from '../support/server.ts';
import { storedRows } from '../support/stored.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { CROWD, crowd, OTHER_MAJORS, outcomeOf, STACKS, send, site, useProjects } from './stack.ts';

const databaseNamed = useDatabases();
const project = useProjects();

const ENV = { NEXT_TELEMETRY_DISABLED: '1', CHECKOUT: ROOT, HOSTNAME: '127.0.0.1' };
const FLAG = '--require @acme/otel-register';
const PAGE = 'app/books/[id]/page.js';
const LOOPS = {
  '/books/[id]': PAGE,
  '/api/authors/[id]': 'app/api/authors/[id]/route.js',
  '/old/[id]': 'pages/old/[id].js',
  '/api/old/[id]': 'pages/api/old/[id].js',
};

/** Starts it as the manual says: with the flag in `NODE_OPTIONS`, since `next dev` serves from a child. */
async function serve(file: string, options: AppOptions) {
  const database = await databaseNamed('postgres');
  await database.takeCount();
  return onFreePort(async (port) => {
    const env = {
      ...ENV,
      NODE_OPTIONS: FLAG,
      PORT: String(port),
      DATABASE_URL: database.url,
      ...options.env,
    };
    const app = spawnApp(file, { ...options, flag: 'none', env });
    await waitForOutput(app, /Ready in/);
    const get = (path: string, init?: RequestInit) => send(`http://127.0.0.1:${port}${path}`, init);
    return { app, get, database };
  });
}

describe.each([
  { major: 16, home: STACKS },
  { major: 15, home: OTHER_MAJORS },
])('Next.js $major', ({ major, home }) => {
  const next = createRequire(join(home, 'package.json')).resolve('next/dist/bin/next');
  const command = (name: string) => ({ cwd, args: [name, '--hostname', '127.0.0.1'] });
  let cwd: string;

  beforeAll(async () => {
    cwd = project('next', ['next', '@trpc/server'], home);
    if (major === 15) renameSync(join(cwd, 'proxy.js'), join(cwd, 'middleware.js'));
    const built = await runApp(next, { cwd, args: ['build'], flag: 'none', env: ENV });
    expect(built, built.stdout + built.stderr).toMatchObject({ code: 0 });
  }, 900_000);

  test('next start: every kind of route has its template, its queries and its lines', async () => {
    const { app, get, database } = await serve(next, command('start'));
    const paths = Object.keys(LOOPS).map((route) => route.replace('[id]', 'secret'));
    await crowd(...[...paths, '/fixed'].map((path) => () => get(path)));
    const page = (await get('/books/secret')).text;
    const form = new FormData();
    form.set(/\$ACTION_ID_\w+/.exec(page)?.[0] ?? '', '');
    await get('/books/secret', { method: 'POST', body: form });
    await get(/\/_next\/static\/[^"]+\.js/.exec(page)?.[0] ?? '');
    await get('/api/broken', { method: 'POST' });
    for (const path of [
      '/books/gone',
      '/about',
      '/broken',
      '/robots.txt',
      '/private/secret',
      '/secret',
      '/api/trpc/ping',
    ])
      await get(path);
    const seenHeaders = JSON.parse((await get('/api/authors/1')).text);
    const named = JSON.parse((await get('/api/named/secret')).text);
    const stored = await outcomeOf(app);

    expect(stored.counts).toEqual({
      'GET /books/[id]': CROWD + 2,
      'POST /books/[id]': 1,
      'GET /api/authors/[id]': CROWD + 1,
      'GET /old/[id]': CROWD,
      'GET /api/old/[id]': CROWD,
      'GET /fixed': CROWD,
      'GET /about': 1,
      'GET /broken': 1,
      'POST /api/broken': 1,
      'GET /api/trpc/ping': 1,
      'GET /my-name': 1,
      'GET /_next/*': 1,
      'GET /*': 2,
      unmatched: 1,
    });
    expect(stored.loopSites).toEqual(
      [
        ...Object.entries(LOOPS).map(([route, file]) => `GET ${route} ${site(cwd, file)}`),
        `POST /books/[id] ${site(cwd, PAGE)}`,
        `POST /books/[id] ${site(cwd, PAGE, 'action')}`,
      ].sort(),
    );
    expect(stored.queryLocations).not.toContain('background');
    expect(stored.bookQueries).toBe(await database.takeCount());
    expect(stored.errors).toEqual({ 'GET /broken': 'RangeError', 'POST /api/broken': 'RangeError' });
    expect(seenHeaders).toEqual({ traceparent: null });
    expect(stored.everything).not.toContain('secret');
    expect(stored.messages).toEqual([]);

    // The route has a bundled copy of the API.
    expect(named).toMatchObject({ location: 'GET /my-name' });
    expect(await storedRows(app, 'jobs', ['tenant'])).toMatchObject([{ location: 'from-a-route', count: 1 }]);
    expect(await storedRows(app, 'requests', ['tenant'])).toContainEqual(
      expect.objectContaining({ location: 'GET /my-name', tenant: 'acme' }),
    );
  });

  test('standalone output, copied away: one message says how to get lines, and its fix works', async () => {
    const copy = tempDirectory('standalone');
    // Turbopack leaves the chunks' maps out by itself. For webpack, this is a build without the setting.
    const filter = (path: string) => major === 16 || !path.endsWith('.map');
    cpSync(join(cwd, '.next/standalone'), copy, { recursive: true, verbatimSymlinks: true, filter });
    const root = join(copy, relative(ROOT, cwd));
    // Next.js does not copy what only the flag loads, so the manual installs the monitor beside it.
    const NODE_PATH = tempDirectory('monitor');
    symlinkSync(join(ROOT, 'node_modules/@acme'), join(NODE_PATH, '@acme'));
    const visit = async () => {
      const { app, get } = await serve(join(root, 'server.js'), { env: { NODE_PATH } });
      for (const path of ['/books/1', '/api/authors/1', '/fixed']) await get(path);
      return outcomeOf(app);
    };

    const bare = await visit();
    expect(bare.counts).toEqual({ 'GET /books/[id]': 1, 'GET /api/authors/[id]': 1, 'GET /fixed': 1 });
    expect(bare.requests['GET /books/[id]']).toMatchObject({ service: 'shop', query_count: 6 });
    expect(bare.messages).toEqual([
      expect.stringMatching(/no source maps.*serverSourceMaps.*copy \.next\/server/),
    ]);

    cpSync(join(cwd, '.next/server'), join(root, '.next/server'), { recursive: true });
    const mapped = await visit();
    expect(mapped.messages).toEqual([]);
    expect(mapped.loopSites).toEqual(
      ['/api/authors/[id]', '/books/[id]'].map((route) => `GET ${route} ${site(cwd, LOOPS[route])}`),
    );
  });

  test('queries stay with their request when its spans are sent on, or the app has its own SDK', async () => {
    const receiver = await startOtlpReceiver();
    onTestFinished(receiver.stop);
    for (const env of [
      {
        OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
        OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
        OTEL_BSP_SCHEDULE_DELAY: '50',
      },
      {
        NODE_OPTIONS: `${FLAG} --require ./own-sdk.cjs`,
        OTEL_METRICS_EXPORTER: 'none',
        OTEL_LOGS_EXPORTER: 'none',
      },
    ]) {
      const { app, get } = await serve(next, { ...command('start'), env });
      for (const path of ['/api/authors/1', '/nowhere']) await get(path);
      if (env.NODE_OPTIONS) await waitForOutput(app, /own span .*\/api\/authors\/\[id\]/);
      else await waitFor(() => receiver.spans().some(({ name }) => name === 'GET /api/authors/[id]'));
      const stored = await outcomeOf(app);
      expect(stored.counts).toEqual({ 'GET /api/authors/[id]': 1, unmatched: 1 });
      expect(stored.requests['GET /api/authors/[id]'].query_count).toBe(6);
    }
  });

  // Last: before version 16 it writes over the build.
  test('next dev: a page and a route handler have their templates and lines', {
    timeout: 600_000,
  }, async () => {
    const { app, get } = await serve(next, command('dev'));
    for (const path of ['/books/1', '/api/authors/1']) await get(path);
    const stored = await outcomeOf(app);
    expect(stored.counts).toEqual({ 'GET /books/[id]': 1, 'GET /api/authors/[id]': 1 });
    expect(stored.loopSites).toEqual(
      ['/api/authors/[id]', '/books/[id]'].map((route) => `GET ${route} ${site(cwd, LOOPS[route])}`),
    );
    expect(stored.messages).toEqual([]);
  });
});
