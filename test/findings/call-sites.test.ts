import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { lineOf } from '../drivers/lines.ts';
import { prismaClient } from '../drivers/prisma-client.ts';
import { projectDirectory } from '../drivers/project.ts';
import { NOTHING_IS_SLOW } from '../drivers/thresholds.ts';
import { runApp } from '../support/app.ts';
import { storedRows, storedSpans } from '../support/stored.ts';

const databaseNamed = useDatabases();

async function run(file: string | URL, args: string[] = [], settings = {}) {
  const env = { DATABASE_URL: (await databaseNamed('postgres')).url, ...NOTHING_IS_SLOW, ...settings };
  const result = await runApp(file, { env, args });
  expect(result, result.stderr).toMatchObject({ code: 0 });
  return result;
}

test.each([
  ['pg', ['pg']],
  ['postgres', ['postgres']],
  ['drizzle', ['drizzle-orm', 'drizzle-orm/pg-core', 'drizzle-orm/node-postgres']],
  ['knex', ['knex']],
  ['kysely', ['kysely', 'pg']],
  ['sequelize', ['sequelize']],
  ['typeorm', ['typeorm']],
  ['prisma', ['@prisma/adapter-pg']],
])('with %s, a busy process that samples nothing finds each loop and no other', async (stack, packages) => {
  const client = stack === 'prisma' ? [await prismaClient('.cjs')] : [];
  const result = await run(new URL('fixtures/busy.cjs', import.meta.url), [stack, ...client, ...packages]);
  const file = `drivers/fixtures/stacks/${stack}.cjs`;
  const loop = (location: string, mark: string) =>
    `${location} ${file}:${lineOf(new URL(`../${file}`, import.meta.url), mark)} 20`;
  const found = (await storedRows(result, 'findings')).map(
    ({ location, call_site, count }) => `${location} ${call_site} ${count}`,
  );
  expect(found.sort()).toEqual([
    loop('interleaved', 'read'),
    loop('interleaved', 'write'),
    loop('loop', 'loop'),
    loop('parallel', 'parallel'),
  ]);
});

test('after many long loops, a short one is still told from the line after it', async () => {
  const result = await run(new URL('fixtures/long-loops.cjs', import.meta.url));
  const site = (mark: string) =>
    `findings/fixtures/long-loops.cjs:${lineOf(new URL('fixtures/long-loops.cjs', import.meta.url), mark)}`;
  const findings = await storedRows(result, 'findings');
  expect(findings.sort((a, b) => b.max_repeats - a.max_repeats)).toMatchObject([
    { location: 'long', call_site: site('long'), count: 20, max_repeats: 100 },
    { location: 'mixed', call_site: site('loop'), count: 3, max_repeats: 8 },
  ]);
  const after = (await storedSpans(result)).filter(({ call_site }) => call_site === site('after'));
  expect(after).toHaveLength(3);
});

test('a late probe of a lazy loop ends once the line is confirmed, and still sees another line', async () => {
  const fixture = new URL('fixtures/recheck.cjs', import.meta.url);
  const result = await run(fixture);
  const { probed, recheck } = JSON.parse(result.stdout);
  expect(recheck).toBeGreaterThan(10);
  expect(recheck).toBeLessThan(probed / 4);
  const site = (mark: string) => `findings/fixtures/recheck.cjs:${lineOf(fixture, mark)}`;
  expect(JSON.parse(result.stdout).found).toEqual(['usual', 'usual', 'rare', 'usual'].map(site));
});

const LIBRARY = `
  const { Pool } = require('pg');
  const pool = new Pool({ connectionString: process.env.DATABASE_URL, allowExitOnIdle: true });
  setImmediate(() => pool.query('SELECT name FROM authors'));
  const nested = (depth) => (depth > 0 ? [nested(depth - 1)][0] : pool.query('SELECT title FROM books'));
  exports.books = async () => (await nested(30)).rows;`;

function projectWithLibrary(app: string): string {
  const directory = projectDirectory({ 'src/app.js': app });
  mkdirSync(join(directory, 'src/node_modules'));
  writeFileSync(join(directory, 'src/node_modules/shelf.js'), LIBRARY);
  return join(directory, 'src/app.js');
}

const sitesByTable = async (result) =>
  Object.fromEntries((await storedRows(result, 'sql_queries')).map((row) => [row.db_table, row.call_site]));

test("a library's query has the app's line that called it, or none, and never the library's", async () => {
  const result = await run(projectWithLibrary("const shelf = require('shelf');\nshelf.books();"));
  expect(await sitesByTable(result)).toEqual({ books: 'src/app.js:2', authors: '' });
});

test("the app's own stack settings neither hide the line nor change", async () => {
  const result = await run(
    projectWithLibrary(`const shelf = require('shelf');
      Error.stackTraceLimit = 1;
      Error.prepareStackTrace = (_error, frames) => 'frames: ' + frames.length;
      shelf.books().then(() => console.log(new Error().stack, Error.stackTraceLimit));`),
  );
  expect(result.stdout).toBe('frames: 1 1\n');
  expect(await sitesByTable(result)).toMatchObject({ books: 'src/app.js:4' });
});

test('migrations get no stack, and probes that do not pay are cut short and then given up', async () => {
  const result = await run(new URL('fixtures/many-promises.cjs', import.meta.url));
  const { boot, rounds } = JSON.parse(result.stdout);
  expect(boot).toBe(0);
  // Each of the 20,000 turns makes at least two promises.
  expect(Math.max(...rounds)).toBeLessThan(20_000);
  expect(rounds.filter((stacks) => stacks > 100).length).toBeLessThan(rounds.length / 2);
  const loops = (await storedRows(result, 'findings')).filter(({ kind }) => kind === 'n_plus_one');
  expect(loops.map(({ count }) => count)).toEqual([10, 10, 10]);
});

test.each([
  [1, 2],
  [2000, 1],
])('with %i more files, %i first jobs are probed in vain', async (files, probed) => {
  const result = await run(new URL('fixtures/many-promises.cjs', import.meta.url), [], {
    FILES: String(files),
  });
  expect(JSON.parse(result.stdout).rounds.filter((stacks) => stacks > 20)).toHaveLength(probed);
});
