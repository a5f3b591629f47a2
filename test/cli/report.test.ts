import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInfluxWriter } from '@acme/exporter-influxdb';
import { createSqliteWriter } from '@acme/exporter-sqlite';
import type { Point, StoreWriter } from '@acme/schema';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { CAFE, FIRST_SEEN_MS, INDEX, LAST_SEEN_MS } from '../dashboard/cafe.ts';
import { HOUR_MS, MINUTE_MS, point, times, timings } from '../stores/points.ts';
import { runCli } from '../support/cli.ts';
import { startInflux } from '../support/influx.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const RECENTLY_MS = Date.now() - MINUTE_MS;
const LOOP = { sql: 'SELECT title FROM books WHERE author_id = ?', call_site: 'src/authors.ts:27' };
const SLOW = { sql: 'SELECT sum(total) FROM orders', call_site: 'src/sales.ts:8' };
const FORGERY = 'x\n2. N+1: forged\r\u001b[2J\u009b31m\u202e\u2028\u0007';

function route(timeMs: number, tags: Point['tags'], durationsMs: number[], fields = {}): Point[] {
  const { location, ...source } = tags;
  const all = { ...timings(durationsMs), ...fields };
  return [point('requests', timeMs, tags, all), point('requests_total', timeMs, source, all)];
}

function flagged(kind: string, tags: Point['tags'], text: Point['fields'], durationsMs: number[]): Point[] {
  const { count, sum_ms, max_ms } = timings(durationsMs);
  const repeats = kind === 'n_plus_one' ? count : 1;
  const query = { fingerprint: kind, ...tags };
  return [
    point(
      'sql_queries',
      RECENTLY_MS,
      { ...query, operation: 'SELECT', db_table: 't' },
      { count, sum_ms, max_ms, ...text },
    ),
    point(
      'findings',
      RECENTLY_MS,
      { ...query, kind },
      { count: count / repeats, max_repeats: repeats, sum_ms, ...text },
    ),
  ];
}

const FORGED = { service: 'forger', location: FORGERY };
const POINTS = [
  ...route(RECENTLY_MS, { location: 'GET /authors' }, [90], { query_count: 41 }),
  ...route(RECENTLY_MS + 1, { location: 'GET /sales' }, [200, 400], { query_count: 2, status_5xx: 1 }),
  ...route(
    RECENTLY_MS + 2,
    { location: 'GET /', env: 'staging' },
    times(97, () => 2),
  ),
  ...route(RECENTLY_MS - 3 * HOUR_MS, { location: 'GET /old' }, [5]),
  ...flagged(
    'n_plus_one',
    { location: 'GET /authors' },
    LOOP,
    times(41, () => 2),
  ),
  ...flagged('slow_query', { location: 'GET /sales' }, SLOW, [150, 350]),
  point('jobs', RECENTLY_MS, { location: 'restock', queue: 'inventory' }, timings([20])),
  ...route(RECENTLY_MS - 5 * HOUR_MS, FORGED, [1]),
];

const STORES: Record<
  string,
  () => Promise<{ writer: StoreWriter; env: Record<string, string>; stop?(): Promise<void> }>
> = {
  'the embedded store': async (directory = tempDirectory('store')) => ({
    writer: createSqliteWriter({ directory, warn: console.error }),
    env: { ACME_OTEL_DIR: directory },
  }),
  InfluxDB: async () => {
    const { connection, env, stop } = await startInflux();
    const spoolDirectory = tempDirectory('spool');
    return { writer: createInfluxWriter({ connection, spoolDirectory, warn: console.error }), env, stop };
  },
};

async function filled(store: string, points: Point[]) {
  const { writer, ...rest } = await STORES[store]();
  writer.write(points);
  await writer.flush(60_000);
  writer.close();
  return rest;
}

describe.each(Object.keys(STORES))('from %s', (store) => {
  let env: Record<string, string>;
  const text = async (...args: string[]) => (await runCli(['report', ...args], { env })).stdout;
  const json = async (...args: string[]) => JSON.parse(await text('--json', ...args));

  beforeAll(async () => {
    const started = await filled(store, POINTS);
    env = started.env;
    return started.stop;
  });

  test('--json has the requests, routes, queries and findings of the last hour, costliest first', async () => {
    const { requests, routes, queries, findings } = await json();
    expect(requests).toMatchObject({ count: 100, errors: 1, p99: 200 });
    for (const name of ['p50', 'p90', 'p95']) expect(requests[name]).toBeCloseTo(2, 0);
    expect(routes).toMatchObject([
      { location: 'GET /sales', count: 2 },
      { location: 'GET /', count: 97 },
      { location: 'GET /authors', count: 1 },
    ]);
    const slow = { location: 'GET /sales', sql: SLOW.sql, callSite: SLOW.call_site, totalMs: 500 };
    const loop = { location: 'GET /authors', sql: LOOP.sql, callSite: LOOP.call_site, totalMs: 82 };
    expect(queries).toMatchObject([
      { ...slow, count: 2 },
      { ...loop, count: 41 },
    ]);
    expect(findings).toMatchObject([
      { ...slow, kind: 'slow_query' },
      { ...loop, kind: 'n_plus_one', maxRepeats: 41 },
    ]);
  });

  test('the text opens with the findings, each with its line of code and its usual fix', async () => {
    const [heading, findings, ...rest] = (await text()).split('\n\n');
    expect(heading).toContain(store);
    expect(findings.split('\n').map((line) => line.trim())).toEqual([
      'Findings, by the time they cost',
      '1. Slow query: GET /sales waits 250 ms on average (seen 2 times, 500 ms in all)',
      `SQL:  ${SLOW.sql}`,
      'From: src/sales.ts:8',
      expect.stringMatching(/^Fix: .*index/),
      '2. N+1: GET /authors runs this query up to 41 times (seen 1 time, 82 ms in all)',
      `SQL:  ${LOOP.sql}`,
      'From: src/authors.ts:27',
      expect.stringMatching(/^Fix: .*JOIN/),
    ]);
    expect(rest).toEqual([
      expect.stringContaining('Requests: 100, of which 1 failed; p50 '),
      expect.stringMatching(/^Routes.*GET \/sales +600 ms +2 +1 .*GET \/authors +90 ms +1 +0 .* 41$/s),
      expect.stringMatching(
        /^Queries.* 82 ms +41 +0 +2 ms +2 ms +GET \/authors +src\/authors.ts:27\n.*author_id/s,
      ),
      expect.stringMatching(/^Jobs.*restock +inventory +20 ms +1 /s),
    ]);
  });

  test('--since, --service and --env choose the data, and --limit shortens the text', async () => {
    expect((await json('--since', '4h')).requests.count).toBe(101);
    expect((await json('--since', '1d', '--service', 'forger')).requests.count).toBe(1);
    expect((await json('--env', 'staging')).routes).toMatchObject([{ location: 'GET /' }]);
    expect(await text('--limit', '1')).toMatch(/GET \/sales .*\n {2}… and 2 more/);
  });

  test('points of both formats read as one, and the text has callers, loops, plans, errors and advice', async () => {
    const { env, stop } = await filled(store, CAFE);
    onTestFinished(() => stop?.());
    const report = JSON.parse((await runCli(['report', '--json', '--since', '9999d'], { env })).stdout);
    const seen = {
      firstSeen: new Date(FIRST_SEEN_MS).toISOString(),
      lastSeen: new Date(LAST_SEEN_MS).toISOString(),
    };
    expect(report).toMatchObject({
      findings: [
        { kind: 'slow_query', count: 1, index: INDEX, plan: expect.stringContaining('Seq Scan') },
        {
          service: 'cafe',
          count: 5,
          identical: true,
          callSite: 'src/db.js:8',
          callers: ['src/menu.js:3', 'src/app.js:20'],
          ...seen,
        },
        { sql: '', subject: 'GET prices.example', count: 3, identical: false },
        { service: 'kiosk', count: 1, callers: [], loop: '', plan: '', index: '' },
      ],
      routes: [
        { location: 'GET /menu', errors: 3, poolWaitMs: 100, httpMs: 200, cacheMs: 50 },
        { location: 'unmatched' },
      ],
      errors: [
        { callSite: '', count: 3 },
        { errorType: 'TypeError', callSite: 'src/pay.js:9', count: 1 },
      ],
      operations: [
        {
          kind: 'http',
          operation: 'GET prices.example',
          callSite: 'src/prices.js:5',
          count: 18,
          totalMs: 200,
        },
      ],
    });

    const text = (await runCli(['report'], { env })).stdout.replace(/ +/g, ' ');
    for (const part of [
      '1. GET /menu of cafe runs 2 loops under src/app.js:20 (700 ms in all)\n - N+1: runs this query up to 9 times, with the same values',
      'From: src/db.js:8\n ← src/menu.js:3\n Fix:',
      'What: GET prices.example\n From: src/prices.js:5',
      `Plan: Reads all 600,000 rows of orders to return 12.\n Fix: ${INDEX}`,
      '3. N+1: GET /menu of kiosk',
      '90% of requests are "unmatched"',
      '└ Database 40%, Pool wait 10%, Outgoing HTTP 20%, Cache 5%, Views 15%, Rest 10%',
      'GET /menu src/prices.js:5\n └ http GET prices.example',
      '1 TypeError GET /menu src/pay.js:9',
    ]) {
      expect(text).toContain(part);
    }
  });

  test('stored text forges no line and no escape code', async () => {
    const { env, stop } = await filled(store, [
      ...route(RECENTLY_MS, FORGED, [1]),
      ...flagged('slow_query', FORGED, { sql: FORGERY, call_site: FORGERY }, [100]),
      point('jobs', RECENTLY_MS, { ...FORGED, queue: FORGERY }, timings([1])),
    ]);
    onTestFinished(() => stop?.());
    const asText = await runCli(['report'], { env });
    const asJson = await runCli(['report', '--json'], { env });
    expect(asText.stdout.match(/forged/g)).toHaveLength(9);
    expect(asText.stdout).not.toMatch(/^\s*2\. N\+1/m);
    expect((asText.stdout + asJson.stdout).replaceAll('\n', '')).not.toMatch(/[\p{C}\p{Zl}]/u);
    expect(JSON.parse(asJson.stdout).findings[0].sql).toContain('\u009b31m\u202e');
  });
});

test('with no data it says how to get some, and creates nothing', async () => {
  const { code, stdout, directory } = await runCli(['report']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^No data in the last 1h.*node --require @acme\/otel-register/s);
  expect(readdirSync(directory)).toEqual([]);
});

test('with no data --json keeps its shape, and the advice goes to stderr', async () => {
  const { code, stdout, stderr } = await runCli(['report', '--json']);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    requests: { count: 0, p50: null, p90: null, p95: null, p99: null },
    routes: [],
    queries: [],
    findings: [],
  });
  expect(stderr).toContain('No data');
});

test('a bad setting is named, and the report still comes', async () => {
  const { code, stderr } = await runCli(['report'], { env: { ACME_OTEL_INTERVAL_MS: 'soon' } });
  expect(code).toBe(0);
  expect(stderr).toContain('ACME_OTEL_INTERVAL_MS');
});

test('an InfluxDB that is down is a failure in one line, not an empty report', async () => {
  const influx = await startInflux({ auth: true });
  await influx.stop();
  const { code, stdout, stderr } = await runCli(['report', '--json'], { env: influx.env });
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^acme-otel: InfluxDB at \S+ cannot be reached .* Check INFLUX_URL.*\n$/);
  expect(stderr).not.toContain(influx.connection.password);
});

test('a damaged embedded store is a failure that names the file', async () => {
  const directory = tempDirectory('store');
  writeFileSync(join(directory, 'store.db'), 'not a database '.repeat(100));
  const { code, stderr } = await runCli(['report'], { env: { ACME_OTEL_DIR: directory } });
  expect(code).toBe(1);
  expect(stderr).toContain(`${join(directory, 'store.db')} is damaged`);
});
