import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { lineOf } from '../drivers/lines.ts';
import { type AppOptions, runApp } from '../support/app.ts';
import { NODES } from '../support/nodes.ts';
import { startRedis } from '../support/redis.ts';
import type { Server } from '../support/server.ts';
import { storedRows, storedSpans } from '../support/stored.ts';

const NEVER = '3600000';
const databaseNamed = useDatabases();
let redis: Server;
let servers: Record<string, string>;

beforeAll(async () => {
  const started = await Promise.all([databaseNamed('postgres'), databaseNamed('mariadb'), startRedis()]);
  redis = started[2];
  servers = { DATABASE_URL: started[0].url, MYSQL_URL: started[1].url, REDIS_URL: redis.url };
});
afterAll(() => redis?.stop());

const fixture = (name: string) => new URL(`fixtures/${name}.cjs`, import.meta.url);
const site = (name: string, mark: string) =>
  expect.stringMatching(`${name}.cjs:${lineOf(fixture(name), mark)}$`);

async function run(name: string, env: Record<string, string> = {}, options: AppOptions = {}) {
  const app = await runApp(fixture(name), { ...options, env: { ...servers, ...env } });
  expect(app.code, app.stderr).toBe(0);
  expect(app.stderr).not.toContain('Internal error');
  return app;
}

async function play(name: string, env: Record<string, string>, options?: AppOptions) {
  const app = await run(name, env, options);
  const findings = await storedRows(app, 'findings');
  const requests = await storedRows(app, 'requests');
  return {
    app,
    findings,
    requests,
    events: JSON.parse(app.stdout),
    at: (route: string) => findings.filter(({ location }) => location === `GET /${route}`),
    route: (route: string) => requests.find(({ location }) => location === `GET /${route}`),
  };
}

type Played = Awaited<ReturnType<typeof play>>;

describe('repeats', () => {
  let played: Played;
  beforeAll(async () => {
    played = await play('repeats', {
      ACME_OTEL_REPEATS: '3',
      ACME_OTEL_SLOW_QUERY_MS: NEVER,
      ACME_OTEL_BLOCKED_MS: NEVER,
      ACME_OTEL_SAMPLES_PER_SECOND: '0',
      ACME_OTEL_ALLOW_REPEATS: 'localhost',
    });
  });

  test.each([
    ['each', 0],
    ['reusedList', 0],
    ['same', 1],
    ['sameLiteral', 1],
  ])('/%s is an N+1 with %i identical occurrences', (route, identical) => {
    expect(played.at(route)).toMatchObject([
      { kind: 'n_plus_one', max_repeats: 6, 'runs.identical': identical },
    ]);
  });

  test.each([
    ...['batches', 'pages', 'settings', 'polling', 'shards', 'lateTimer'],
    ...['meantFanOut', 'retries', 'pipeline', 'keysAtOnce', 'keyBatches'],
  ])('/%s repeats for a good reason', (route) => {
    expect(played.route(route)?.count).toBe(1);
    expect(played.at(route)).toEqual([]);
  });

  test('a loop after the response is found', () => {
    expect(played.at('late')).toMatchObject([{ max_repeats: 6, call_site: site('repeats', 'late') }]);
  });

  test('loops that overlap cost no more than their request took', () => {
    const costs = played.at('parallel').map(({ sum_ms }) => sum_ms);
    expect(costs).toHaveLength(2);
    expect(costs[0] + costs[1]).toBeLessThanOrEqual(played.route('parallel').sum_ms);
  });

  test('the loops under one line are one problem', () => {
    const loop = {
      'code.loop': site('repeats', 'publish'),
      'code.callers': expect.stringContaining('repeats.cjs'),
    };
    expect(played.at('publish')).toMatchObject([loop, loop]);
  });

  test('HTTP calls and Redis commands are found, with no SQL', () => {
    const call = { kind: 'repeated_call', max_repeats: 6, sql: '' };
    const toSupplier = { ...call, 'finding.subject': expect.stringMatching(/^GET 127\.0\.0\.1:\d+$/) };
    expect([...played.at('prices'), ...played.at('fanOut')]).toMatchObject([toSupplier, toSupplier]);
    expect(played.at('keys')).toMatchObject([
      {
        ...call,
        'finding.subject': 'Redis GET',
        'finding.hint': 'cache',
        call_site: site('repeats', 'keys'),
      },
    ]);
    expect(played.events).toContainEqual(
      expect.objectContaining({ location: 'GET /keys', sql: '', subject: 'Redis GET', identical: false }),
    );
  });

  test("a route's time is split, within what it took", () => {
    expect(played.route('prices')['time.http_ms']).toBeGreaterThan(0);
    expect(played.route('keys')['time.cache_ms']).toBeGreaterThan(0);
    for (const row of played.requests) {
      const partsMs = row.db_ms + row['time.pool_wait_ms'] + row['time.http_ms'] + row['time.cache_ms'];
      expect(partsMs).toBeLessThanOrEqual(row.sum_ms + 0.01);
    }
  });

  test('each finding has an example request, though no ordinary one is kept, and no value', async () => {
    const spans = await storedSpans(played.app);
    const kept = spans.map(({ request_id }) => request_id);
    expect(played.findings.filter(({ request_id }) => !kept.includes(request_id))).toEqual([]);
    expect(JSON.stringify([played.findings, played.events, spans])).not.toMatch(/\b271828\b/);
  });

  test('DDL at boot is not listed', async () => {
    const queries = await storedRows(played.app, 'sql_queries');
    expect(queries.filter(({ sql }) => sql.startsWith('CREATE'))).toEqual([]);
  });
});

describe('connections', () => {
  let played: Played;
  const kindsAt = (route: string) =>
    played
      .at(route)
      .map(({ kind }) => kind)
      .sort();
  beforeAll(async () => {
    played = await play('connections', {
      ACME_OTEL_TRANSACTION_MS: '400',
      ACME_OTEL_SLOW_QUERY_MS: NEVER,
      ACME_OTEL_BLOCKED_MS: NEVER,
    });
  });

  test.each(['pg', 'mysql2', 'postgres3', 'postgres', 'knex', 'sequelize'])(
    'with %s the holder is blamed, and the waiter has the time',
    (name) => {
      expect(kindsAt(`${name}-holds`)).toEqual(['long_transaction', 'pool_wait']);
      for (const { call_site } of played.at(`${name}-holds`)) expect(call_site).toContain('connections.cjs');
      expect(kindsAt(`${name}-waits`)).toEqual([]);
      expect(played.route(`${name}-waits`)['time.pool_wait_ms']).toBeGreaterThan(400);
    },
  );

  test('the line is the one that took the connection', () => {
    expect(played.at('pg-holds')).toContainEqual(
      expect.objectContaining({ kind: 'pool_wait', call_site: site('connections', 'pg takes') }),
    );
  });

  test("SQLite's transactions are followed too", () =>
    expect(kindsAt('sqlite')).toEqual(['long_transaction']));

  test('a transaction that is busy, and a wait behind its own queries, are no finding', () => {
    expect([kindsAt('busyTransaction'), kindsAt('ownQueue')]).toEqual([[], []]);
  });

  test('a transaction that never ended is found', () => {
    expect(played.at('forgets')).toMatchObject([
      { 'finding.hint': 'never_ended', call_site: site('connections', 'never ends') },
    ]);
  });
});

describe.each(NODES)('the event loop on $name', (node) => {
  const thresholds = { ACME_OTEL_BLOCKED_MS: '200', ACME_OTEL_SLOW_QUERY_MS: '400' };
  let played: Played;
  beforeAll(async () => {
    played = await play('blocks', thresholds, { node });
  });

  test('a block is blamed on its request, with the query before it', () => {
    expect(played.at('afterQuery')).toMatchObject([
      { kind: 'blocked_loop', 'finding.hint': 'after', call_site: site('blocks', 'before the work') },
    ]);
  });

  test('a block between two timers is found when it comes again', () => {
    expect(played.at('afterTimer')).toMatchObject([{ kind: 'blocked_loop' }]);
  });

  test.each(['inSlices', 'sleeper', 'stalledQuery'])('/%s is not to blame', (route) => {
    expect(played.at(route)).toEqual([]);
  });

  test.each(['slowAndStalled', 'queued'])(
    'in /%s only the query that the database was slow with is slow',
    (route) => {
      expect(played.at(route)).toMatchObject([{ kind: 'slow_query', sql: 'SELECT pg_sleep(?)', count: 1 }]);
    },
  );

  test.each([
    ['afterQuery', ['blocked_loop'], true],
    ['sleeper', [], true],
    ['stalledQuery', [], true],
    ['inSlices', [], false],
    ['stalledThenSlow', ['slow_query'], false],
    ['awaitsChild', [], false],
    ['slicesThenChild', [], false],
    ['slowBesideChild', ['slow_query'], false],
    ['afterChild', ['blocked_loop'], true],
  ])('after a calm spell, the first /%s has the findings %j', async (route, kinds, isLongDelay) => {
    const { app, at } = await play('blocks', { ...thresholds, AFTER_CALM: route }, { node });
    expect(at(route).map(({ kind }) => kind)).toEqual(kinds);
    const [runtime] = await storedRows(app, 'runtime');
    expect(Number(runtime.loop_delay_max_ms) >= 390).toBe(isLongDelay);
  });

  test('a wait for a child process is no use of the loop', async () => {
    const { app } = await play('blocks', { AFTER_CALM: 'awaitsChild' }, { node });
    const [runtime] = await storedRows(app, 'runtime');
    expect(runtime.loop_use_percent).toBeLessThan(60);
  });

  test('a stall between requests is measured in full when it comes again', async () => {
    const { app, findings } = await play('blocks', { AFTER_CALM: 'nothing' }, { node });
    const [runtime] = await storedRows(app, 'runtime');
    expect(runtime.loop_delay_max_ms).toBeGreaterThanOrEqual(390);
    expect(findings).toEqual([]);
  });
});

test("a library's error has the class, properties and stack that it has unmonitored", async () => {
  const [plain, monitored] = await Promise.all([run('errors', {}, { flag: 'none' }), run('errors')]);
  expect(Object.keys(JSON.parse(plain.stdout))).toHaveLength(15);
  // Before Node 24, AsyncLocalStorage puts this frame under every callback.
  const seen = monitored.stdout.replace(/\\n +at TCP\.callbackTrampoline [^)]*\)/g, '');
  expect(JSON.parse(seen)).toEqual(JSON.parse(plain.stdout));
});
