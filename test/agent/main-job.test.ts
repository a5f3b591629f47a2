import { describe, expect, onTestFinished, test } from 'vitest';
import { startInflux } from '../support/influx.ts';
import { NODES } from '../support/nodes.ts';
import { storedCount, storedRows, storedSpans } from '../support/stored.ts';
import { waitFor } from '../support/wait-for.ts';
import { LOOP, useShop } from './shop.ts';

const startShop = useShop();

test.each(['InfluxDB', 'the embedded store'])(
  '1,000 concurrent requests on a pool of one add up exactly in %s',
  async (name) => {
    const influx = name === 'InfluxDB' ? await startInflux() : undefined;
    onTestFinished(() => influx?.stop());
    const app = await startShop('shop.cjs', {
      env: { ...influx?.env, ACME_OTEL_SAMPLES_PER_SECOND: '1000' },
    });
    const ids = Array.from({ length: 1000 }, (_, index) => `request-${index}`);
    const answers = await Promise.all(
      ids.map((id, index) => app.get(`/books/${index}`, { 'x-request-id': id })),
    );
    expect(answers.map(({ id }) => id)).toEqual(ids);
    await app.stop();

    const store = influx ?? app;
    expect(await storedRows(store, 'requests')).toMatchObject([
      { location: 'GET /books/:id', count: 1000, status_2xx: 1000, query_count: 2000 },
    ]);
    const queries = await storedRows(store, 'sql_queries');
    expect(queries.map(({ location, count, sql }) => `${location} ${count} ${sql}`).sort()).toEqual([
      'GET /books/:id 1000 SELECT ?::text AS id, now()',
      'GET /books/:id 1000 SELECT n FROM generate_series(?, ?) n WHERE n = ?',
    ]);
    expect([
      await storedCount(store, 'requests_total'),
      await storedCount(store, 'sql_queries_total'),
    ]).toEqual([1000, 2000]);

    const spans = await storedSpans(store);
    const requests = spans.filter(({ kind }) => kind === 'request');
    expect(requests.length).toBeGreaterThanOrEqual(500);
    expect(spans).toHaveLength(requests.length * 3);
    for (const request of requests) {
      const own = spans.filter(({ kind, request_id }) => kind === 'sql' && request_id === request.request_id);
      expect(own.map(({ parent_id, repeats }) => [parent_id, repeats])).toEqual([
        [request.span_id, 1],
        [request.span_id, 1],
      ]);
      // Only books 1 to 3 exist, so the rows tell whose query it was.
      const exists = /^request-[123]$/.test(request.request_id);
      expect(own.find(({ sql }) => sql.includes('generate_series'))?.rows).toBe(exists ? 1 : 0);
    }
  },
);

describe.each(NODES)('on $name', (node) => {
  test.each([
    ['shop.cjs', '--require'],
    ['shop.mjs', '--require'],
    ['shop.mjs', '--import'],
  ])('%s under %s shows its N+1, slow query and error', async (file, flag) => {
    const app = await startShop(file, { node, flag });
    for (const path of ['/authors', '/slow', '/broken', '/nowhere'])
      await app.get(path, { 'x-request-id': path });
    await app.stop();

    expect(await storedRows(app, 'findings')).toEqual(
      expect.arrayContaining([
        expect.objectContaining({
          kind: 'n_plus_one',
          location: 'GET /authors',
          max_repeats: 7,
          request_id: '/authors',
          call_site: `${LOOP.file}:${LOOP.line}`,
        }),
        expect.objectContaining({ kind: 'slow_query', location: 'GET /slow', sql: 'SELECT pg_sleep(?)' }),
      ]),
    );
    expect(await storedRows(app, 'errors')).toEqual([
      {
        location: 'GET /broken',
        error_type: 'DatabaseError:42P01',
        'code.call_site': `${LOOP.file}:18`,
        count: 1,
        request_id: '/broken',
      },
    ]);
    expect(await storedRows(app, 'requests')).toContainEqual(
      expect.objectContaining({ location: 'unmatched', status_4xx: 1 }),
    );
    expect(app.stdout).toBe(`listening ${app.port}\n`);
    expect(app.stderr).toMatch(/^\[acme-otel\] Recording otel-register-tests to the embedded store in .*\n$/);
  });
});

test('data shows up while the app runs, long before a whole window has passed', async () => {
  const app = await startShop('shop.cjs', {
    env: { ACME_OTEL_INTERVAL_MS: '3600000', OTEL_RESOURCE_ATTRIBUTES: 'service.version=1.2.3' },
  });
  await app.get('/books/1');
  await waitFor(async () => (await storedCount(app, 'requests')) === 1);
  expect(await storedRows(app, 'starts')).toEqual([{ version: '1.2.3', format: 2 }]);
  const [runtime] = await storedRows(app, 'runtime');
  expect(runtime.rss_bytes).toBeGreaterThan(runtime.heap_bytes);
  expect(runtime.cpu_percent).toBeGreaterThan(0);
});

test('an ignored route and its queries are not recorded, and thresholds are obeyed', async () => {
  const env = { ACME_OTEL_IGNORE: '/health', ACME_OTEL_REPEATS: '8', ACME_OTEL_SLOW_QUERY_MS: '60s' };
  const app = await startShop('shop.cjs', { env });
  for (const path of ['/health', '/health?deep', '/authors', '/slow']) await app.get(path);
  await app.stop();
  expect([await storedCount(app, 'requests_total'), await storedCount(app, 'sql_queries_total')]).toEqual([
    2, 8,
  ]);
  expect(await storedRows(app, 'findings')).toEqual([]);
});

test("setTags tags all of a request's points, also those of earlier queries", async () => {
  const influx = await startInflux();
  onTestFinished(() => influx.stop());
  const app = await startShop('shop.cjs', { env: influx.env });
  const unsampled = {
    traceparent: `00-${'a'.repeat(32)}-${'b'.repeat(16)}-00`,
    'x-request-id': 'not well formed',
  };
  expect(await app.get('/tenants/a%20b', unsampled)).toEqual({
    id: expect.stringMatching(/^[\da-f]{16}$/),
    location: 'GET /tenants/:tenant',
  });
  await app.stop();
  for (const measurement of ['requests', 'sql_queries']) {
    expect(await influx.query(`SELECT count, tenant FROM ${measurement}`)).toMatchObject([
      { count: 1, tenant: 'a b' },
    ]);
  }
  const span = { tenant: 'a b', trace_id: 'a'.repeat(32) };
  expect(await influx.query('SELECT trace_id, tenant FROM spans')).toMatchObject([span, span]);
});
