import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { MINUTE_MS, times } from '../stores/points.ts';
import { type Dashboard, STORES, type Store, startDashboard } from './rig.ts';
import { AWKWARD, AWKWARD_POINTS, awkward, RANGE, REPEATED, SHOP, START_MS, UPDATE } from './shop.ts';

const everyMinute = <Value>(value: Value): Value[] => times(10, () => value);

describe.each(STORES)('from $name', ({ open }) => {
  let store: Store;
  let dashboard: Dashboard;
  const shop = (view: string, parameters = {}) =>
    dashboard.load(view, { ...RANGE, service: 'shop', ...parameters });

  beforeAll(async () => {
    store = await open();
    await store.write([...SHOP, ...AWKWARD_POINTS]);
    dashboard = await startDashboard(store.env);
    return () => dashboard.stop();
  });
  afterAll(() => store?.stop());

  test('the overview has the totals, the charts and the routes by total time', async () => {
    const { summary, charts, routes, timeline, errors } = await shop('overview');
    expect(summary).toMatchObject({ count: 600, errors: 30, errorRate: 0.05, meanMs: 19, maxMs: 100 });
    // The 570th of 600 is half-way through the 60 requests of the bucket from 80 to 100 ms.
    expect(summary.p95).toBeCloseTo(90);
    expect(timeline.stepMs).toBe(MINUTE_MS);
    expect(charts.throughput).toMatchObject({
      all: everyMinute(1),
      '2xx': everyMinute(0.9),
      '5xx': everyMinute(0.05),
    });
    expect(charts.timeSplit).toEqual({
      database: everyMinute(8.2),
      poolWait: everyMinute(0),
      http: everyMinute(0),
      cache: everyMinute(0),
      views: everyMinute(2),
      rest: everyMinute(8.8),
    });
    expect(charts.heatmap.at(0)).toEqual({ fromMs: 8, toMs: 10, counts: everyMinute(54) });
    expect(charts.heatmap.at(-1)).toEqual({ fromMs: 80, toMs: 100, counts: everyMinute(6) });
    expect(routes).toMatchObject([
      { location: 'GET /authors', totalMs: 6000, queriesPerRequest: 41 },
      { location: 'GET /books/:id', totalMs: 5400, errors: 30 },
    ]);
    expect(errors).toMatchObject([{ errorType: 'TypeError', count: 30 }]);
  });

  test('a new version gets a marker, and a restart does not', async () => {
    const { versions } = await shop('overview');
    expect(versions).toEqual([{ timeMs: START_MS + 5 * MINUTE_MS, service: 'shop', version: '1.1.0' }]);
  });

  test('a route has its queries, its operations and its slow and recent requests', async () => {
    const route = await shop('route', { location: 'GET /authors' });
    expect(route.summary.count).toBe(60);
    expect(route.queries).toMatchObject([{ sql: REPEATED.sql, callsPerRequest: 41, timeShare: 0.82 }]);
    expect(route.operations).toMatchObject([
      { kind: 'cache', count: 40, example: { requestId: 'authors-1' } },
    ]);
    expect(route.slowest).toMatchObject([{ requestId: 'authors-2' }, { requestId: 'authors-1' }]);
    expect(route.recent).toMatchObject([{ requestId: 'authors-1' }, { requestId: 'authors-2' }]);
  });

  test('queries are ranked by total time, and filtered by operation and table', async () => {
    expect(await shop('queries')).toMatchObject({
      queries: [
        { sql: REPEATED.sql, callSite: REPEATED.call_site, count: 2460, totalMs: 4920, meanMs: 2 },
        { sql: UPDATE.sql, location: 'restock', table: 'stock', maxMs: 30 },
      ],
      operations: ['SELECT', 'UPDATE'],
      tables: ['books', 'stock'],
    });
    expect((await shop('queries', { operation: 'UPDATE' })).queries).toMatchObject([{ sql: UPDATE.sql }]);
    expect((await shop('queries', { table: 'books' })).queries).toMatchObject([{ sql: REPEATED.sql }]);
  });

  test('a query has its trend and the routes that run it', async () => {
    expect(await shop('query', { fingerprint: REPEATED.fingerprint })).toMatchObject({
      charts: { succeeded: everyMinute(4.1), meanMs: everyMinute(2) },
      locations: [{ location: 'GET /authors' }],
    });
  });

  test('a finding has its cost, its call site and an example', async () => {
    expect(await shop('findings')).toMatchObject({
      costMs: { n_plus_one: everyMinute(492), slow_query: everyMinute(null) },
      findings: [
        {
          kind: 'n_plus_one',
          maxRepeats: 41,
          totalMs: 4920,
          callSite: REPEATED.call_site,
          requestId: 'authors-1',
        },
      ],
    });
  });

  test('a request is found by its id alone, with its repeats folded into one row', async () => {
    expect(await dashboard.load('request', { id: 'authors-1' })).toMatchObject({
      request: { location: 'GET /authors', durationMs: 100, status: '200' },
      waterfall: [
        { kind: 'request', depth: 0 },
        { kind: 'cache', depth: 1, status: 'miss' },
        {
          kind: 'sql',
          depth: 1,
          repeats: 41,
          durationMs: 82,
          callSite: REPEATED.call_site,
          findings: [{ kind: 'n_plus_one' }],
        },
      ],
    });
  });

  test('jobs have failures and percentiles, and the cache a hit rate', async () => {
    const { jobs, cache, http } = await shop('jobs');
    expect(jobs).toMatchObject([{ location: 'restock', queue: 'inventory', count: 20, errors: 10, p50: 45 }]);
    expect(cache).toEqual({ hitRate: 0.75, hitRates: everyMinute(0.75) });
    expect(http.meanMs).toEqual(everyMinute(15));
  });

  test('the runtime view has each host, and what the monitor dropped', async () => {
    expect(await shop('runtime')).toMatchObject({
      summary: { cpuPercent: 20, loopDelayMaxMs: 9, rssBytes: 9e7, pointsDropped: 10 },
      hosts: [{ host: 'web-1' }],
    });
  });

  test('quotes and InfluxQL in a parameter match that very text', async () => {
    const { service, env, host, location, fingerprint, table, requestId, sql, callSite } = AWKWARD;
    const source = { ...RANGE, service, env, host };
    expect((await dashboard.load('route', { ...source, location })).summary.count).toBe(1);
    expect((await dashboard.load('query', { ...source, fingerprint, table })).locations).toMatchObject([
      { sql, callSite, location },
    ]);
    expect((await dashboard.load('request', { id: requestId })).request).toMatchObject({
      requestId,
      service,
      env,
      host,
    });
  });

  test('quotes and InfluxQL in a parameter match nothing else, and change nothing', async () => {
    for (const text of [awkward('shop'), "' OR ''='", '/.*/', '*', 'x\n; DROP MEASUREMENT spans']) {
      for (const name of ['service', 'env', 'host', 'location', 'fingerprint', 'operation', 'table']) {
        expect((await dashboard.load('queries', { ...RANGE, [name]: text })).queries).toEqual([]);
      }
      expect((await dashboard.load('request', { id: text })).request).toBeNull();
    }
    expect((await dashboard.load('request', { id: 'authors-1' })).waterfall).toHaveLength(3);
  });
});
