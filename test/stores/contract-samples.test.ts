import { MEASUREMENTS, type SampleQuery } from '@acme/schema';
import { beforeAll, describe, expect, test } from 'vitest';
import { range, START_MS, STORE_NAMES, useStore } from './contract.ts';
import { point, times } from './points.ts';

describe.each(STORE_NAMES)('samples in %s', (storeName) => {
  const { reader, store } = useStore(storeName);

  const COUNT = 1200;
  const durationOf = (index: number): number => ((index * 7) % COUNT) + 0.5;
  const ids = async (query: Partial<SampleQuery>): Promise<string[]> => {
    const where = { service: 'samples', kind: 'request', ...query.where };
    const rows = await reader.samples({ range, order: 'newest', limit: 3, ...query, where });
    return rows.map((row) => row.request_id);
  };

  beforeAll(async () => {
    const spans = times(COUNT, (index) => {
      const [timeMs, location, request_id] = [START_MS + index * 10, `GET /${index % 4}`, `r${index}`];
      return [
        point('spans', timeMs, { kind: 'request', location }, { request_id, duration_ms: durationOf(index) }),
        point(
          'spans',
          timeMs,
          { kind: 'sql', location },
          { request_id, duration_ms: 0.25, span_id: '00ff' },
          1,
        ),
      ];
    });
    const job = { request_id: 'job', duration_ms: 5000 };
    await store('samples', [
      ...spans.flat(),
      point('spans', START_MS + 5, { kind: 'job', location: 'mail' }, job),
    ]);
  });

  test('come newest first, up to the limit', async () => {
    expect(await ids({})).toEqual(['r1199', 'r1198', 'r1197']);
    expect(await ids({ where: { location: 'GET /1' }, limit: 2 })).toEqual(['r1197', 'r1193']);
    expect(await ids({ limit: 5000 })).toEqual(times(COUNT, (index) => `r${COUNT - 1 - index}`));
    expect(await ids({ limit: 0 })).toEqual([]);
  });

  test('are ranked rightly in any part of several hours, also where durations are equal', async () => {
    const all = times(900, (index) => ({
      timeMs: START_MS - (index + 1) * 20_000,
      location: index % 300 === 7 ? 'GET /rare' : `GET /${index % 3}`,
      request_id: `h${index}`,
      duration_ms: index % 3 === 0 ? 5 : ((index * 7919) % 901) / 7,
    }));
    const { service } = await store(
      'hours',
      all.map(({ timeMs, location, ...fields }) =>
        point('spans', timeMs, { kind: 'request', location }, fields),
      ),
    );
    for (const [fromMs, toMs] of [
      [0, START_MS],
      [START_MS - 9_100_000, START_MS - 1_234_567],
    ]) {
      for (const location of [undefined, 'GET /0', 'GET /1', 'GET /rare']) {
        const wanted = all.filter(
          (one) => one.timeMs >= fromMs && one.timeMs < toMs && (location ?? one.location) === one.location,
        );
        const query = { range: { fromMs, toMs }, where: { service, location, kind: 'request' }, limit: 7 };
        expect(await ids(query)).toEqual(wanted.slice(0, 7).map((one) => one.request_id));
        const slowest = await reader.samples({ ...query, order: 'slowest' });
        const durations = wanted.map((one) => one.duration_ms).sort((a, b) => b - a);
        expect(slowest.map((row) => row.duration_ms)).toEqual(durations.slice(0, 7));
      }
    }
  });

  test('come slowest first, over all locations and the whole range', async () => {
    const slowest = times(COUNT, (index) => index).sort((a, b) => durationOf(b) - durationOf(a));
    expect(await ids({ order: 'slowest', limit: 20 })).toEqual(slowest.slice(0, 20).map((at) => `r${at}`));
    expect(await ids({ order: 'slowest', limit: 2, where: { kind: ['request', 'job'] } })).toEqual([
      'job',
      `r${slowest[0]}`,
    ]);
  });

  test('keep to the range and the filter', async () => {
    const narrow = { fromMs: START_MS + 10, toMs: START_MS + 30 };
    expect(await ids({ range: narrow })).toEqual(['r2', 'r1']);
    expect(await ids({ range: narrow, order: 'slowest' })).toEqual(['r2', 'r1']);
    expect(await ids({ range: narrow, requestId: 'r3' })).toEqual([]);
    expect(await ids({ where: { kind: [] } })).toEqual([]);
  });

  test('of one request are found by its id, with every field', async () => {
    const rows = await reader.samples({ range, requestId: 'r5', order: 'slowest', limit: 200 });
    const blank = Object.entries(MEASUREMENTS.spans.fields).map(([name, { type }]) => [
      name,
      type === 'string' ? '' : 0,
    ]);
    const common = {
      ...Object.fromEntries(blank),
      timeMs: START_MS + 50,
      service: 'samples',
      env: 'test',
      host: 'web-1',
      location: 'GET /1',
      request_id: 'r5',
    };
    expect(rows).toEqual([
      { ...common, kind: 'request', duration_ms: 35.5 },
      { ...common, kind: 'sql', duration_ms: 0.25, span_id: '00ff' },
    ]);
  });
});
