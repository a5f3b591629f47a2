import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { type AppOptions, runApp } from '../support/app.ts';
import { NODE_24, NODES } from '../support/nodes.ts';
import { storedCount, storedRows } from '../support/stored.ts';
import { type DatabaseName, useDatabases } from './databases.ts';
import { prismaClient } from './prisma-client.ts';
import { projectDirectory } from './project.ts';

const databaseNamed = useDatabases();

async function run(file: string, database: DatabaseName, options: AppOptions = {}) {
  const result = await runApp(file, {
    env: { DATABASE_URL: (await databaseNamed(database)).url },
    ...options,
  });
  expect(result, result.stderr).toMatchObject({ code: 0 });
  const messages = (result.stderr.match(/\[acme-otel\].*/g) ?? []).filter(
    (line) => !/\] Recording /.test(line),
  );
  return { ...result, messages };
}

const fileWith = (name: string, code: string) => join(projectDirectory({ [name]: code }), name);
const SQL = "'SELECT title FROM books'";

interface Entry {
  name: string;
  database: DatabaseName;
  /** What an app imports, and how it gets from there to a function that runs one query. */
  binding: string;
  connect: string;
  node?: AppOptions['node'];
}

const pool = (open: string) => `const db = ${open}; const query = () => db.query(${SQL});`;
const sqlite = (open: string) => `const books = ${open}.prepare(${SQL}); const query = () => books.all();`;
const ENTRIES: Entry[] = [
  {
    name: 'pg',
    database: 'postgres',
    binding: '{ Pool }',
    connect: pool('new Pool({ connectionString: url })'),
  },
  {
    name: 'pg-pool',
    database: 'postgres',
    binding: 'Pool',
    connect: pool('new Pool({ connectionString: url })'),
  },
  {
    name: 'postgres',
    database: 'postgres',
    binding: 'postgres',
    connect: `const sql = postgres(url); const query = () => sql.unsafe(${SQL}).execute();`,
  },
  {
    name: 'mysql2',
    database: 'mariadb',
    binding: '{ createPool }',
    connect: pool('createPool(url).promise()'),
  },
  {
    name: 'mysql2/promise',
    database: 'mariadb',
    binding: '{ createPool }',
    connect: pool('createPool(url)'),
  },
  { name: 'better-sqlite3', database: 'sqlite', binding: 'Database', connect: sqlite('new Database(url)') },
  {
    name: 'node:sqlite',
    database: 'sqlite',
    binding: '{ DatabaseSync }',
    connect: sqlite('new DatabaseSync(url)'),
    node: NODE_24,
  },
].filter(({ name }) => NODE_24 || name !== 'node:sqlite');

/** Two jobs with a query each, in two rollup windows. */
const script = ({ name, binding, connect }: Entry, beforeJobs = '') => `
  import ${binding} from '${name}';
  import { flush, job } from '@acme/otel-register/api';
  const url = process.env.DATABASE_URL;
  ${connect}
  (async () => {
    ${beforeJobs}
    for (const round of [1, 2]) {
      await job('work', query);
      await flush();
    }
    process.exit(0);
  })();`;

const RECORDED = [{ location: 'work', db_table: 'books', count: 2, rows: 60 }];
const START = "(await import('@acme/otel-register/sdk')).start();";

describe.each(ENTRIES)('$name', (entry) => {
  const { database, node } = entry;

  test('is recorded when it is the only import, under --import', async () => {
    const result = await run(fileWith('app.mjs', script(entry)), database, { node, flag: '--import' });
    expect(await storedRows(result, 'sql_queries')).toMatchObject(RECORDED);
    expect(result.messages).toEqual([]);
  });

  test('is recorded when it was loaded and used before the monitor', async () => {
    const file = fileWith('app.mjs', script(entry, `await query(); ${START}`));
    const result = await run(file, database, { node, flag: 'none' });
    expect(await storedRows(result, 'sql_queries')).toMatchObject(RECORDED);
    expect(result.messages).toEqual([]);
  });
});

test('Prisma, loaded before the monitor, is recorded, and one message says what is lost', async () => {
  const connect = `
    import { PrismaPg } from '@prisma/adapter-pg';
    const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: url }) });
    const query = async () => await prisma.book.findMany();`;
  const entry = { name: await prismaClient('.mjs'), binding: '{ PrismaClient }', connect };
  const result = await run(fileWith('app.mjs', script(entry, START)), 'postgres', { flag: 'none' });
  expect(await storedRows(result, 'sql_queries')).toMatchObject([{ count: 2, rows: 60 }]);
  expect(result.messages).toEqual([
    expect.stringMatching(/@prisma\/client was loaded before the monitor.*findUnique.*--require/),
  ]);
});

describe('in a bundle', () => {
  async function runBundled(name: string, external: string[] = []) {
    const entry = ENTRIES.find((each) => each.name === name);
    const absWorkingDir = projectDirectory({
      'package.json': JSON.stringify({ dependencies: { [name]: '*' }, devDependencies: { esbuild: '*' } }),
      'app.mjs': script(entry),
    });
    await build({
      absWorkingDir,
      entryPoints: ['app.mjs'],
      outfile: 'dist/app.js',
      bundle: true,
      minify: true,
      platform: 'node',
      external: ['@acme/otel-register', ...external],
    });
    return run(join(absWorkingDir, 'dist/app.js'), entry.database);
  }

  test.each(['pg', 'mysql2'])('%s gets one message, whose fix works', async (name) => {
    const bundled = await runBundled(name);
    expect(bundled.messages).toEqual([
      expect.stringContaining(`mark ${name} as external (in esbuild, --external:${name})`),
    ]);
    expect([await storedCount(bundled, 'jobs'), await storedCount(bundled, 'sql_queries')]).toEqual([2, 0]);

    const fixed = await runBundled(name, [name]);
    expect(fixed.messages).toEqual([]);
    expect(await storedRows(fixed, 'sql_queries')).toMatchObject(RECORDED);
  });

  test.each(['mysql', 'mariadb'])('%s is found in it too', async (name) => {
    const directory = projectDirectory({
      'package.json': JSON.stringify({ dependencies: { [name]: '*' } }),
      'app.mjs': script({ name, binding: '{ createPool }', connect: 'const query = () => createPool.name;' }),
    });
    const options = {
      bundle: true,
      minify: true,
      platform: 'node',
      external: ['@acme/otel-register'],
    } as const;
    await build({ ...options, absWorkingDir: directory, entryPoints: ['app.mjs'], outfile: 'bundle.cjs' });
    expect((await run(join(directory, 'bundle.cjs'), 'sqlite')).messages).toEqual([
      expect.stringContaining(`mark ${name} as external in your bundler`),
    ]);
  });

  test('a driver that is only not loaded yet gets no message', async () => {
    const directory = projectDirectory({
      'package.json': JSON.stringify({ dependencies: { pg: '*', mysql2: '*' } }),
      'app.mjs': script(ENTRIES[0]),
    });
    expect((await run(join(directory, 'app.mjs'), 'postgres')).messages).toEqual([]);
  });

  test('postgres.js is recorded', async () => {
    const bundled = await runBundled('postgres');
    expect(bundled.messages).toEqual([]);
    expect(await storedRows(bundled, 'sql_queries')).toMatchObject(RECORDED);
  });
});

test('a version of a driver that cannot be patched still loads, with one message', async () => {
  const directory = projectDirectory({
    'src/node_modules/mysql2/lib/connection.js': 'module.exports = class Connection {};',
    'src/app.js': "console.log(require('mysql2/lib/connection.js').name);",
  });
  const { stdout, messages } = await run(join(directory, 'src/app.js'), 'sqlite');
  expect(stdout).toBe('Connection\n');
  expect(messages).toEqual([
    expect.stringMatching(/mysql2 is not recorded, because it could not be patched/),
  ]);
});

describe.each(NODES)('on $name', (node) => {
  test('every module has the exports that it has without the monitor', async () => {
    const directory = projectDirectory({
      'live.mjs': 'export let count = 0; export const add = () => count++;',
      'app.mjs': `
        import { add, count } from './live.mjs';
        add();
        console.log(count);
        for (const name of process.argv.slice(2)) {
          const module = await import(name);
          console.log(name, Object.keys(module).join(), Object.keys(module.default ?? {}).join());
        }`,
    });
    const args = [
      'pg',
      'postgres',
      'mysql2',
      'mysql2/promise',
      '@prisma/client/runtime/client',
      'kysely',
      'node:http',
    ];
    const monitored = await run(join(directory, 'app.mjs'), 'sqlite', { node, args });
    const plain = await run(join(directory, 'app.mjs'), 'sqlite', { node, args, flag: 'none' });
    expect(monitored.stdout).toMatch(/^1\npg .*Pool/);
    expect(monitored.stdout).toBe(plain.stdout);
  });

  test("a loader thread, a library's worker and an idle child neither print nor record", async () => {
    const directory = projectDirectory({
      'hooks.mjs': 'export const resolve = (name, context, next) => next(name, context);',
      'child.cjs': "console.log('child');",
      'app.mjs': `
        import { fork } from 'node:child_process';
        import { once } from 'node:events';
        import { register } from 'node:module';
        import { job } from '@acme/otel-register/api';
        import pino from 'pino';
        register('./hooks.mjs', import.meta.url);
        await once(fork('child.cjs'), 'exit');
        const transport = pino.transport({ target: 'pino/file' });
        await once(transport, 'ready');
        job('work', () => pino(transport).info('worker'));`,
    });
    const result = await run(join(directory, 'app.mjs'), 'sqlite', { node });
    expect(result.stdout).toMatch(/^child\n.*"worker".*\n$/);
    expect(result.stderr.match(/\[acme-otel\]/g)).toHaveLength(1);
    expect(await storedCount(result, 'jobs')).toBe(1);
  });
});
