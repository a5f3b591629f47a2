import type pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { prismaClient } from '../drivers/prisma-client.ts';
import { type AppResult, runApp } from '../support/app.ts';
import { runCli } from '../support/cli.ts';
import { NODES } from '../support/nodes.ts';
import { startPostgres } from '../support/postgres.ts';
import type { Server } from '../support/server.ts';
import { storedCount } from '../support/stored.ts';
import { gainOf, openShop } from './shop.ts';
import { EXPLAIN_ALL, storedPlans } from './stored-plans.ts';

let server: Server;
let client: pg.Client;
beforeAll(async () => {
  server = await startPostgres();
  client = await openShop(server.url);
});
afterAll(async () => {
  await client?.end();
  await server?.stop();
});

async function run(file: string, args: string[], env = {}, node = process.execPath): Promise<AppResult> {
  const options = { args, node, env: { ...EXPLAIN_ALL, DATABASE_URL: server.url, ...env } };
  const result = await runApp(new URL(`fixtures/${file}`, import.meta.url), options);
  expect(result.code, result.stderr).toBe(0);
  expect(result.stderr).not.toMatch(/error|warning/i);
  return result;
}

const BY_AUTHOR = 'CREATE INDEX CONCURRENTLY ON public.books (author_id);';
const BY_TITLE = 'CREATE INDEX CONCURRENTLY ON public.books (title);';

/** Puts the values back that the ORMs sent. */
function withValues(sql: string): string {
  return sql
    .replace(/(title"? (?:=|IN) ?\(?)\?/g, "$1'canary'")
    .replace(/(name"? = )\?/g, "$1'Author 7'")
    .replace(/"title"=\?/, '"title"=\'canary\'')
    .replace('ANY(?) AND ?', "ANY('{7,8}')")
    .replace(/OFFSET \?/, 'OFFSET 0')
    .replaceAll('?', '7');
}

test.each([
  [['prisma', 'drizzle', 'knex', 'kysely', 'sequelize', 'typeorm'], NODES[0]],
  [['drizzle-postgres'], NODES[0]],
  [['postgres3'], NODES.at(-1)],
  [['postgres4'], NODES.at(-1)],
])('the SQL of %j gets the indexes that mend it', async (stacks, node) => {
  const env = stacks.includes('prisma') ? { PRISMA_CLIENT: await prismaClient('.cjs') } : {};
  const result = await run('orms.cjs', stacks, env, node?.path);
  const plans = await storedPlans(result);
  for (const stack of stacks) {
    const own = plans.filter(({ location }) => location.endsWith(stack));
    expect(own.map(({ index }) => index).sort(), JSON.stringify(own)).toEqual([
      BY_AUTHOR,
      BY_AUTHOR,
      BY_TITLE,
      BY_TITLE,
    ]);
  }
  for (const index of [BY_AUTHOR, BY_TITLE]) {
    const texts = plans.filter((plan) => plan.index === index).map(({ sql }) => withValues(String(sql)));
    expect(await gainOf(client, index, texts)).toBeGreaterThanOrEqual(5);
  }
  expect(JSON.stringify(plans)).not.toMatch(/canary|Author 7/);
  expect(await storedCount(result, 'sql_queries')).toBe(3 * 4 * stacks.length);
});

test("a script's one slow query has its plan when the script has ended, in the schema that it chose", async () => {
  const result = await run('script.cjs', [
    'SET search_path TO "Odd ""One"""',
    'SELECT pg_sleep(0.3) FROM "Line Items" WHERE "order" = 7',
  ]);
  expect(await storedPlans(result)).toMatchObject([
    {
      count: 1,
      text: expect.stringMatching(/^Seq Scan on Line Items .* ◀$/),
      note: 'Reads all 60,000 rows of Line Items to return 1.',
      index: 'CREATE INDEX CONCURRENTLY ON "Odd ""One"""."Line Items" ("order");',
    },
  ]);
  expect(result.stdout).toContain('loaded: true');
});

test('a slow query whose plan needs no index is not told to run EXPLAIN', async () => {
  const { directory } = await run('script.cjs', ['SELECT pg_sleep(0.1) FROM tiny LIMIT 1']);
  const { stdout } = await runCli(['report'], { env: { ACME_OTEL_DIR: directory } });
  expect(stdout).toContain("Fix:  Start at the plan's costly step");
});

test.each([{ ACME_OTEL_EXPLAIN: undefined }, { ACME_OTEL_SLOW_QUERY_MS: '60000' }])(
  'with %j nothing of it is loaded',
  async (env) => {
    expect((await run('script.cjs', ['SELECT * FROM tiny'], env)).stdout).toContain('loaded: false');
  },
);

test('a plan that is still on its way does not keep the process alive', async () => {
  // It returns at once for the app. For us, planning would go on until the server is stopped.
  await client.query(`
    CREATE FUNCTION stuck() RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN
      WHILE current_setting('transaction_read_only')::boolean LOOP
        BEGIN PERFORM pg_sleep(60); EXCEPTION WHEN query_canceled THEN END;
      END LOOP;
      RETURN 1;
    END $$`);
  const result = await run('script.cjs', ['SELECT pg_sleep(0.3) FROM tiny WHERE n = stuck()']);
  // Had it waited for its own time limit, there would be a note.
  expect((await storedPlans(result)).map(({ count, note }) => [count, note || ''])).toEqual([[1, '']]);
});
