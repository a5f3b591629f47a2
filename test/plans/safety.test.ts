import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import pg from 'pg';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startPostgres } from '../support/postgres.ts';
import type { Server } from '../support/server.ts';
import { waitFor } from '../support/wait-for.ts';
import { startPgbouncer } from './pgbouncer.ts';
import { planOf } from './plan-of.ts';

let server: Server;
let client: pg.Client;

async function open(config: string | pg.ClientConfig): Promise<pg.Client> {
  const opened = new pg.Client(config);
  await opened.connect();
  onTestFinished(() => opened.end());
  return opened;
}

beforeAll(async () => {
  server = await startPostgres();
  client = new pg.Client(server.url);
  await client.connect();
  await client.query(`
    CREATE TABLE notes AS SELECT n FROM generate_series(1, 30000) n;
    CREATE SEQUENCE calls;
    CREATE FUNCTION mislabelled() RETURNS bigint IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN nextval('calls'); END $$;
    CREATE FUNCTION endless() RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_sleep(60); RETURN 1; END $$;
    CREATE ROLE stranger LOGIN;
    CREATE ROLE loner LOGIN CONNECTION LIMIT 1;
    ANALYZE`);
});
afterAll(async () => {
  await client?.end();
  await server?.stop();
});

const count = async (from: string): Promise<number> =>
  Number((await client.query(`SELECT count(*) FROM ${from}`)).rows[0].count);

test.each([
  ['DELETE FROM notes', /^Reads all/],
  ["WITH gone AS (DELETE FROM notes RETURNING n) SELECT nextval('calls') FROM gone;", /rows/],
  ['INSERT INTO notes SELECT * FROM notes', /^Reads all/],
  ['SELECT 1; DELETE FROM notes', /^No plan: the text holds several statements/],
  ['SELECT 1; COMMIT; DELETE FROM notes', /^No plan: the text holds several statements/],
  ["SELECT '\\'; DELETE FROM notes; --'", /^No plan/],
  ['ANALYZE DELETE FROM notes', /^No plan: the statement is not a query/],
  ['(ANALYZE) DELETE FROM notes', /^No plan: the statement is not a query/],
  ['EXPLAIN ANALYZE DELETE FROM notes', /^No plan: the statement is not a query/],
  ['SELECT * FROM notes WHERE n = mislabelled()', /^No plan: planning it would write/],
  ['SELECT * FROM notes WHERE n = endless()', /^No plan: planning it took too long/],
  ["SELECT * FROM notes WHERE n = 'canary'", /^No plan: the database answered with error 22P02\.$/],
])('%s does not run', async (text, note) => {
  expect((await planOf('pg', client, text)).note).toMatch(note);
  expect([await count('notes'), await count('calls WHERE is_called')]).toEqual([30_000, 0]);
});

test("the app's transaction is neither used nor waited for, and no connection is left", async () => {
  const app = await open(server.url);
  await app.query('BEGIN; CREATE TEMP TABLE mine (n int); LOCK notes');
  expect((await planOf('pg', app, 'SELECT * FROM mine')).note).toMatch(/^No plan: .*temporary/);
  expect((await planOf('pg', app, 'SELECT * FROM notes')).note).toBe('No plan: its table was locked.');
  expect((await app.query('COMMIT')).command).toBe('COMMIT');
  await waitFor(
    async () => (await count("pg_stat_activity WHERE application_name = 'acme-otel explain'")) === 0,
  );
});

test.each([
  ['stranger', 'No plan: the database user lacks the right to explain it.'],
  ['loner', 'No plan: the database has no connection to spare.'],
])('the user %s is told why there is no plan', async (user, note) => {
  const app = await open(server.url.replace('postgres@', `${user}@`));
  expect(await planOf('pg', app, 'SELECT * FROM notes')).toEqual({ text: '', note, index: '' });
});

test("no connection is made where the app's socket does not lead to its host and port", async () => {
  const port = Number(new URL(server.url).port);
  // The port in its settings leads elsewhere.
  const decoy = createServer((stray) => stray.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void decoy.close());
  await once(decoy, 'listening');
  const socket = connect(port, '127.0.0.1');
  const stream = () => Object.assign(socket, { connect: () => socket });
  const app = await open({ host: '127.0.0.1', port: Object(decoy.address()).port, user: 'postgres', stream });
  expect((await planOf('pg', app, 'SELECT * FROM notes')).note).toContain('a socket of its own');
});

test("behind PgBouncer a plan leaves nothing in the server's session, or says why there is none", async () => {
  const pooler = await startPgbouncer(server.url);
  onTestFinished(() => pooler.stop());
  const [pooled, strict] = await Promise.all([
    open(`${pooler.url}/transaction`),
    open(`${pooler.url}/statement`),
  ]);
  const session =
    "SELECT pg_backend_pid(), current_setting('statement_timeout') a, current_setting('transaction_read_only') b";
  const before = await pooled.query(session);
  expect((await planOf('pg', pooled, 'SELECT * FROM notes WHERE n = $1', [7])).index).toContain(
    'public.notes (n)',
  );
  expect((await pooled.query(session)).rows).toEqual(before.rows);
  expect((await planOf('pg', strict, 'SELECT * FROM notes')).note).toMatch(/^No plan: a pooler/);
  await Promise.all([pooled.end(), strict.end()]);
});
