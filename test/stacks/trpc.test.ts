import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { startApp } from '../support/app.ts';
import { NODE_24 } from '../support/nodes.ts';
import { ROOT } from '../support/paths.ts';
import { CROWD, crowd, type Outcome, outcomeOf, postJson, send, site, useProjects } from './stack.ts';

const databaseNamed = useDatabases();
const project = useProjects();

const SIX_CALLS = `${Array(6).fill('author.books')}?batch=1&input=${JSON.stringify({ ...[1, 2, 3, 4, 5, 6] })}`;

describe.each([
  { name: 'the Express adapter', adapter: 'express', coarse: 'GET /trpc/*' },
  {
    name: 'the Fastify adapter, from CommonJS',
    adapter: 'fastify',
    coarse: 'GET /trpc/:path',
    env: { REQUIRE: '1' },
  },
  { name: 'the fetch adapter', adapter: 'fetch', coarse: 'GET /trpc/*', node: NODE_24 },
])('$name', ({ adapter, coarse, env, node }) => {
  let directory: string;
  let stored: Outcome;
  let serverCount: number;
  let failure: string;

  beforeAll(async () => {
    const database = await databaseNamed('postgres');
    await database.takeCount();
    directory = project('trpc', ['@trpc/server', 'hono']);
    const options = { node, args: [adapter], env: { DATABASE_URL: database.url, ...env } };
    const app = await startApp(join(directory, 'app.mjs'), options);
    const call = (path: string, init?: RequestInit) => send(`${app.url}/trpc/${path}`, init);
    await crowd(
      () => call('author.list'),
      () => call('author.fixed'),
      () => call(SIX_CALLS),
    );
    await call('author.rename', postJson({}));
    failure = (await call('author.broken')).text;
    for (const path of [
      'author.gone',
      'author.calls',
      'late.ping',
      'other.ping,author.broken,secret?batch=1',
    ])
      await call(path);
    await call('author.rename');
    await send(`${app.url}/pages/secret`);
    stored = await outcomeOf(app);
    serverCount = await database.takeCount();
  });

  test('a location has the procedures that the client called and the router has', () => {
    expect(stored.counts).toEqual({
      'GET /trpc/author.list': CROWD,
      'GET /trpc/author.fixed': CROWD,
      'GET /trpc/author.books': CROWD,
      'POST /trpc/author.rename': 1,
      'GET /trpc/author.broken': 1,
      'GET /trpc/author.gone': 1,
      'GET /trpc/author.calls': 1,
      'GET /trpc/late.ping': 1,
      'GET /trpc/author.broken+other.ping': 1,
      'GET /pages/:name': 1,
      [coarse]: 1,
    });
    expect(stored.everything).not.toContain('secret');
    expect(stored.messages).toEqual([]);
  });

  test('the loop is one finding with its line, and a batch of six calls is none', () => {
    expect(stored.loopSites).toEqual([`GET /trpc/author.list ${site(directory, 'app.mjs')}`]);
    expect(stored.requests['GET /trpc/author.books'].query_count).toBe(CROWD * 6);
    expect(stored.bookQueries).toBe(serverCount);
  });

  test('an error counts inside a batch too, unless it is the client’s, and has no frame of ours', () => {
    expect(stored.errors).toEqual({
      'GET /trpc/author.broken': 'OutOfStock:E_STOCK',
      'GET /trpc/author.broken+other.ping': 'OutOfStock:E_STOCK',
    });
    expect(failure).toContain('app.mjs');
    expect(failure).not.toContain(join(ROOT, 'dist'));
  });
});
