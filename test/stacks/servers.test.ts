import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { startApp } from '../support/app.ts';
import { NODE_24, NODES } from '../support/nodes.ts';
import { ROOT } from '../support/paths.ts';
import { CROWD, crowd, OTHER_MAJORS, type Outcome, outcomeOf, send, site, useProjects } from './stack.ts';

const databaseNamed = useDatabases();
const project = useProjects();

const HONO = { file: 'hono.mjs', dependency: 'hono', guarded: 'GET /private/*' };
const TSX = ['--import', createRequire(import.meta.url).resolve('tsx')];
const RUNS = [
  ...NODES.map((node) => ({ ...HONO, name: `Hono 5 on ${node.name}`, options: { node } })),
  { ...HONO, name: 'Hono 5 under tsx', options: { nodeArgs: TSX } },
  { ...HONO, name: 'hono/tiny 4', home: OTHER_MAJORS, env: { HONO: 'hono/tiny' } },
  { ...HONO, name: 'Hono 4 from CommonJS', home: OTHER_MAJORS, env: { REQUIRE: '1' } },
  { name: 'Hapi', file: 'hapi.mjs', dependency: '@hapi/hapi', guarded: 'GET /*' },
  {
    name: 'AdonisJS',
    file: 'adonis.mjs',
    dependency: '@adonisjs/core',
    guarded: 'GET /*',
    options: { node: NODE_24 },
  },
];

describe.each(RUNS)('$name', ({ file, dependency, guarded, home, env, options }) => {
  const at = (template: string) =>
    `GET ${file === 'hapi.mjs' ? template.replace(/:(\w+)/g, '{$1}') : template}`;
  let directory: string;
  let stored: Outcome;
  let serverCount: number;
  let stack: string;

  beforeAll(async () => {
    const database = await databaseNamed('postgres');
    await database.takeCount();
    directory = project('servers', [dependency], home);
    const app = await startApp(join(directory, file), {
      ...options,
      env: { DATABASE_URL: database.url, ...env },
    });
    const get = (path: string) => send(app.url + path);
    await crowd(
      () => get('/shops/secret/books/7'),
      () => get('/fixed'),
    );
    for (const path of ['named', 'cached', 'private', 'gone', 'nowhere']) await get(`/${path}/secret`);
    for (const path of ['/throws', '/asks']) await get(path);
    stack = (await get('/shops/secret/books/7/handled')).text;
    stored = await outcomeOf(app);
    serverCount = await database.takeCount();
  });

  test('each request has its full template, also when a middleware answers, unless setRoute names it', () => {
    expect(stored.counts).toEqual({
      [at('/shops/:shop/books/:id')]: CROWD,
      [at('/shops/:shop/books/:id/handled')]: 1,
      [at('/cached/:id')]: 1,
      [at('/gone/:id')]: 1,
      [guarded]: 1,
      'GET /fixed': CROWD,
      'GET /my-name': 1,
      'GET /throws': 1,
      'GET /asks': 1,
      unmatched: 1,
    });
  });

  test('the loop is one finding with its line, its twin is none, and the count is the server’s', () => {
    expect(stored.loopSites).toEqual([`${at('/shops/:shop/books/:id')} ${site(directory, file)}`]);
    expect(stored.requests[at('/shops/:shop/books/:id')].query_count).toBe(CROWD * 6);
    expect(stored.bookQueries).toBe(serverCount);
  });

  test('an error is stored by class and code, also when the app handles it', () => {
    expect(stored.errors).toEqual({
      'GET /throws': 'OutOfStock:E_STOCK',
      [at('/shops/:shop/books/:id/handled')]: 'OutOfStock:E_STOCK',
    });
  });

  test('the app’s error handler sees no frame of ours', () => {
    expect(stack).toContain(file);
    expect(stack).not.toContain(join(ROOT, 'dist'));
  });

  test('nothing of the request is stored, and nothing is warned of', () => {
    expect(stored.everything).not.toContain('secret');
    expect(stored.messages).toEqual([]);
  });
});
