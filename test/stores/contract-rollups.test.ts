import {
  BUCKET_FIELDS,
  MEASUREMENTS,
  type Measurement,
  type MeasurementDefinition,
  type Point,
  percentileMs,
  type TagFilter,
} from '@acme/schema';
import { describe, expect, test } from 'vitest';
import { range, START_MS, STORE_NAMES, useStore } from './contract.ts';
import { logNormal, MINUTE_MS, point, times, timings } from './points.ts';

const HOSTILE = [
  "it's",
  'say "hi"',
  "x' OR '1'='1",
  "'; DROP MEASUREMENT requests; --",
  'a,b=c d',
  'back\\slash',
  '/^.*$/',
  '$service %_',
  'größe 書 🎉',
  '__proto__',
];

describe.each(STORE_NAMES)('%s', (storeName) => {
  const { reader, store } = useStore(storeName);

  function request(afterMs: number, count: number, tags: Point['tags'] = {}, extraNs = 0): Point {
    return point('requests', START_MS + afterMs, { location: 'GET /', ...tags }, { count }, extraNs);
  }

  async function total(where: TagFilter<'requests'>, within = range): Promise<number | undefined> {
    const rows = await reader.rollups({ measurement: 'requests', range: within, fields: ['count'], where });
    return rows[0]?.fields.count;
  }

  test('gives no rows before anything is written', async () => {
    expect(await reader.rollups({ measurement: 'jobs', range, fields: ['count'], stepMs: 1000 })).toEqual([]);
    expect(await reader.samples({ range, order: 'newest', limit: 10 })).toEqual([]);
  });

  test.each(Object.entries<MeasurementDefinition>(MEASUREMENTS))(
    'merges every field of %s by its rule',
    async (name, { tags, fields }) => {
      const measurement = name as Measurement;
      const entries = Object.entries(fields);
      const make = (afterMs: number, host: string, base: number): Point =>
        point(
          measurement,
          START_MS + afterMs,
          { ...Object.fromEntries(tags.map((tag) => [tag, 'x'])), host },
          Object.fromEntries(
            entries.map(([field, { type }], index) => [
              field,
              { string: `${field} ${base}`, float: base + index + 0.25, integer: base + index }[type],
            ]),
          ),
        );
      const where = await store('merge', [make(3000, 'b', 2), make(1000, 'a', 9), make(2000, 'c', 1)]);
      const expected = entries.map(([field, { type, merge }], index) => {
        const added = index + (type === 'float' ? 0.25 : 0);
        return [
          field,
          { sum: 12 + 3 * added, max: 9 + added, min: 1 + added, mean: 4 + added, last: `${field} 2` }[merge],
        ];
      });
      const rows = await reader.rollups({
        measurement,
        range,
        where,
        fields: Object.keys(fields) as never[],
      });
      expect(rows).toEqual([{ timeMs: START_MS, tags: {}, fields: Object.fromEntries(expected) }]);
    },
  );

  test('keeps the last known text, and gives 0 or nothing for a field no point had', async () => {
    const tags = { location: 'GET /', fingerprint: 'f', operation: 'SELECT', db_table: 'books' };
    const where = await store('gaps', [
      point('sql_queries', START_MS, tags, { count: 1, call_site: 'new.js:2' }, 2),
      point('sql_queries', START_MS, tags, { count: 1, call_site: 'old.js:1' }, 1),
      point('sql_queries', START_MS + 5, tags, { count: 1 }),
    ]);
    const fields = ['count', 'call_site', 'sql', 'rows', 'max_ms'] as const;
    const [row] = await reader.rollups({ measurement: 'sql_queries', range, where, fields });
    expect(row?.fields).toEqual({ count: 3, call_site: 'new.js:2', sql: '', rows: 0, max_ms: 0 });
  });

  test('takes a mean over the points that have the field, zeros included', async () => {
    const where = await store('mean', [
      point('runtime', START_MS, {}, { cpu_percent: 30 }),
      point('runtime', START_MS + 1, {}, { cpu_percent: 0 }),
      point('runtime', START_MS + 2, {}, { rss_bytes: 2 ** 40 }),
    ]);
    const fields = ['cpu_percent', 'rss_bytes'] as const;
    const [row] = await reader.rollups({ measurement: 'runtime', range, where, fields });
    expect(row?.fields).toEqual({ cpu_percent: 15, rss_bytes: 2 ** 40 });
  });

  test('takes a minimum over the points that have the field', async () => {
    const tags = { location: 'GET /', kind: 'slow_query', fingerprint: 'f' };
    const where = await store('min', [
      point('findings', START_MS, tags, { count: 1 }),
      point('findings', START_MS + 1, tags, { count: 1, 'seen.first_ms': START_MS - 5 }),
      point('findings', START_MS + 2, tags, { count: 0, 'plan.text': 'Sort\n  Seq Scan on books ◀' }),
    ]);
    const fields = ['seen.first_ms', 'plan.text'] as const;
    const [row] = await reader.rollups({ measurement: 'findings', range, where, fields });
    expect(row?.fields).toEqual({
      'seen.first_ms': START_MS - 5,
      'plan.text': 'Sort\n  Seq Scan on books ◀',
    });
  });

  test('takes a tag that a point lacks for an empty one, before and after any point has it', async () => {
    const where = await store('versions', [request(0, 1)]);
    const groupBy = ['service.version'] as const;
    const byVersion = async (): Promise<unknown> =>
      (await reader.rollups({ measurement: 'requests', range, where, fields: ['count'], groupBy }))
        .map(({ tags, fields }) => [tags['service.version'], fields.count])
        .sort();
    expect(await byVersion()).toEqual([['', 1]]);
    expect(await total({ ...where, 'service.version': '' })).toBe(1);
    expect(await total({ ...where, 'service.version': '2' })).toBeUndefined();

    await store(
      'versions',
      ['2', '3'].map((one) => request(0, 2 * Number(one), { 'service.version': one })),
    );
    expect(await byVersion()).toEqual([
      ['', 1],
      ['2', 4],
      ['3', 6],
    ]);
    expect(await total({ ...where, 'service.version': '' })).toBe(1);
    expect(await total({ ...where, 'service.version': ['', '3'] })).toBe(7);
  });

  test('counts a resent point once, and points a nanosecond apart twice', async () => {
    await store('resend', [request(0, 1), request(0, 1), request(0, 10, {}, 1)]);
    expect(await total(await store('resend', [request(0, 1)]))).toBe(11);
  });

  test('keeps points that differ only in a custom tag', async () => {
    const where = await store('custom', [request(0, 1, { plan: 'free' }), request(0, 2, { plan: 'pro' })]);
    expect(await total(where)).toBe(3);
    expect(await total({ ...where, plan: 'pro' } as TagFilter<'requests'>)).toBe(2);
  });

  test('includes the start of a range and leaves out its end', async () => {
    const where = await store('edges', [
      request(1499, 1, {}, 999_999),
      request(1500, 10),
      request(61_499, 100, {}, 999_999),
      request(61_500, 1000),
    ]);
    expect(await total(where, { fromMs: START_MS + 1500, toMs: START_MS + 61_500 })).toBe(110);
    expect(await total(where, { fromMs: START_MS + 1500, toMs: START_MS + 1500 })).toBeUndefined();
  });

  test('groups by steps aligned to the epoch, oldest first, without empty ones', async () => {
    const where = await store('steps', [
      request(185_000, 8),
      request(60_000, 4, { location: 'GET /b' }),
      request(59_999, 2),
      request(20_000, 1),
      request(5000, 100),
    ]);
    const rows = await reader.rollups({
      measurement: 'requests',
      range: { ...range, fromMs: START_MS + 10_000 },
      where,
      fields: ['count'],
      groupBy: ['location'],
      stepMs: MINUTE_MS,
    });
    expect(rows).toEqual([
      { timeMs: START_MS, tags: { location: 'GET /' }, fields: { count: 3 } },
      { timeMs: START_MS + 60_000, tags: { location: 'GET /b' }, fields: { count: 4 } },
      { timeMs: START_MS + 180_000, tags: { location: 'GET /' }, fields: { count: 8 } },
    ]);
  });

  test('filters by a value, a list, an empty list and several tags', async () => {
    const where = await store('filters', [
      request(0, 1, { location: 'GET /a' }),
      request(0, 2, { location: 'GET /ab' }),
      request(0, 4, { location: 'GET /a', host: 'web-2' }),
      request(0, 8, { location: 'get /A' }),
    ]);
    expect(await total({ ...where, location: 'GET /a' })).toBe(5);
    expect(await total({ ...where, location: ['GET /ab', 'get /A', 'GET /c'] })).toBe(10);
    expect(await total({ ...where, location: ['GET /a', 'GET /ab'], host: 'web-1' })).toBe(3);
    expect(await total({ ...where, location: undefined })).toBe(15);
    expect(await total({ ...where, location: [] })).toBeUndefined();
    expect(await total({ ...where, location: '' })).toBeUndefined();
  });

  test('treats hostile text in tags, filters and fields as text', async () => {
    const where = await store(
      'hostile',
      HOSTILE.flatMap((text, index) => [
        request(0, index + 1, { location: text }),
        point('spans', START_MS, { kind: 'sql', location: text }, { request_id: text, sql: `${text}\n\\` }),
      ]),
    );
    for (const [index, text] of HOSTILE.entries()) {
      expect(await total({ ...where, location: text }), text).toBe(index + 1);
      expect(await total({ ...where, location: [text, 'nothing'] }), text).toBe(index + 1);
      expect(
        await reader.samples({ range, where, requestId: text, order: 'newest', limit: 9 }),
      ).toMatchObject([{ location: text, request_id: text, sql: `${text}\n\\` }]);
    }
    const groupBy = ['location'] as const;
    const rows = await reader.rollups({ measurement: 'requests', range, where, fields: ['count'], groupBy });
    expect(rows.map((row) => row.tags.location).sort()).toEqual(HOSTILE.toSorted());
  });

  test('finds a location with a line break or a last backslash by the text it was written with', async () => {
    const locations = ['two\nlines', 'ends in \\'];
    const where = await store(
      'awkward',
      locations.map((location) => request(0, 1, { location })),
    );
    for (const location of locations) expect(await total({ ...where, location }), location).toBe(1);
  });

  test('gives a long table whole, and the same percentiles when it is told which are wanted', async () => {
    const locations = [...HOSTILE, 'ends in \\', 'GET /streams-only'];
    const where = await store(
      'table',
      locations.flatMap((location, index) =>
        times(2, (half) => {
          const durations = logNormal(300, 0.05 * 4 ** index, 0.2 + index / 8, 7919 * (index + 1) + half);
          const fields = location === 'GET /streams-only' ? { count: 0, streams: 1 } : timings(durations);
          return point('requests', START_MS - half * 200 * MINUTE_MS, { location }, fields);
        }),
      ),
    );
    const quantiles = [0.5, 0.9, 0.99];
    const query = {
      measurement: 'requests',
      range: { fromMs: START_MS - 300 * MINUTE_MS, toMs: range.toMs },
      fields: ['count', 'streams', ...BUCKET_FIELDS],
      groupBy: ['location'],
    } as const;
    const read = async (more: object): Promise<unknown[]> =>
      (await reader.rollups({ ...query, where, ...more })).map(({ tags, fields }) => [
        tags.location,
        fields.count,
        fields.streams,
        quantiles.map((quantile) => percentileMs(quantile, fields)),
      ]);
    const oneByOne = await Promise.all(locations.map((location) => read({ where: { ...where, location } })));
    expect(oneByOne.flat()).toHaveLength(locations.length);
    expect(new Set(await read({}))).toEqual(new Set(oneByOne.flat()));
    expect(new Set(await read({ quantiles }))).toEqual(new Set(oneByOne.flat()));
  });

  test('gives every bucket of every step over a long range, and the percentiles of their sum', async () => {
    const steps = [[0.01, 0.3], [2, 2.1, 900], [99_000, 200_000], []];
    const stepMs = 60 * MINUTE_MS;
    const where = await store(
      'buckets',
      steps.map((durations, step) =>
        point('requests_total', START_MS - step * stepMs, {}, timings(durations)),
      ),
    );
    const query = {
      measurement: 'requests_total',
      range: { fromMs: START_MS - 5 * stepMs, toMs: range.toMs },
      fields: ['count', ...BUCKET_FIELDS],
      where,
    } as const;
    const rows = await reader.rollups({ ...query, stepMs });
    expect(steps.map(timings).reverse()).toMatchObject(rows.map(({ fields }) => fields));
    const quantiles = [0.1, 0.5, 0.7];
    const [sum] = await reader.rollups({ ...query, quantiles });
    for (const quantile of quantiles)
      expect(percentileMs(quantile, sum.fields)).toBe(percentileMs(quantile, timings(steps.flat())));
  });

  test.each([
    [3, 0.5],
    [40, 1],
    [700, 0.8],
  ])('gives percentiles within 6%% of log-normal durations around %d ms', async (medianMs, sigma) => {
    const durations = logNormal(20_000, medianMs, sigma, 7919 + medianMs);
    const where = await store(
      `percentiles-${medianMs}`,
      times(100, (index) => {
        const fields = timings(durations.slice(index * 200, (index + 1) * 200));
        return point('requests_total', START_MS + index * 5000, { host: `web-${index % 3}` }, fields);
      }),
    );
    const fields = ['count', ...BUCKET_FIELDS] as const;
    const [row] = await reader.rollups({ measurement: 'requests_total', range, where, fields });
    durations.sort((a, b) => a - b);
    for (const quantile of [0.5, 0.9, 0.95, 0.99]) {
      const ratio = Number(row && percentileMs(quantile, row.fields)) / Number(durations[quantile * 20_000]);
      expect(Math.abs(ratio - 1)).toBeLessThan(0.06);
    }
  });
});
