// This version beside a later one of format 2: the same code on a schema with more in it.
import type * as Exporter from '@acme/exporter-sqlite';
import type * as Schema from '@acme/schema';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { countRequests, embedded, execute, filesIn, lock, requests } from './embedded.ts';
import { ALL_TIME, DAY_MS, MINUTE_MS, point, times, timings } from './points.ts';

const START_MS = Date.UTC(2026, 0, 1);
const ADDED = {
  'new.level': { type: 'float', merge: 'mean' },
  'new.lowest': { type: 'float', merge: 'min' },
  'new.count': { type: 'integer', merge: 'sum' },
  'new.text': { type: 'string', merge: 'last' },
  'new.some_id': { type: 'string', merge: 'last' },
};

let later: typeof Exporter;

beforeAll(async () => {
  vi.resetModules();
  vi.doMock('@acme/schema', async (load) => {
    const schema = await load<typeof Schema>();
    const { requests, spans } = schema.MEASUREMENTS;
    const MEASUREMENTS = {
      queues: { tier: 'rollup', tags: ['queue.name'], fields: ADDED },
      ...schema.MEASUREMENTS,
      requests: { ...requests, fields: { ...ADDED, ...requests.fields } },
      spans: { ...spans, fields: { ...ADDED, ...spans.fields } },
    };
    return { ...schema, MEASUREMENTS };
  });
  later = await import('@acme/exporter-sqlite');
});

function laterVersion(directory: string) {
  const writer = later.createSqliteWriter({ directory, warn: () => {}, now: () => START_MS });
  const reader = later.createSqliteReader(directory);
  onTestFinished(() => {
    writer.close();
    reader.close();
  });
  const added = (stepMs?: number) =>
    Promise.all(
      ['requests', 'queues'].map((measurement) =>
        reader.rollups({
          measurement,
          range: ALL_TIME,
          fields: Object.keys(ADDED),
          groupBy: ['queue.name'],
          stepMs,
        }),
      ),
    );
  return { writer, added };
}

/** Forty requests in four windows. */
function laterPoints(): Schema.Point[] {
  return times(4, (index) => {
    const timeMs = START_MS + index * 5000;
    const added = {
      'new.level': index,
      'new.lowest': 3 - index,
      'new.count': 2,
      'new.text': `text ${index}`,
      'new.some_id': `id ${index}`,
    };
    return [
      point(
        'requests',
        timeMs,
        { location: 'GET /', 'queue.name': 'mail' },
        { ...added, ...timings(times(10, () => 5)) },
      ),
      point('queues', timeMs, { 'queue.name': 'mail' }, added),
      point('spans', timeMs, { kind: 'request', location: 'GET /' }, { ...added, duration_ms: index }),
    ];
  }).flat();
}

const MERGED = {
  'new.level': 1.5,
  'new.lowest': 0,
  'new.count': 8,
  'new.text': 'text 3',
  'new.some_id': 'id 3',
};
const ALL_ADDED = times(2, () => [{ timeMs: 0, tags: { 'queue.name': 'mail' }, fields: MERGED }]);

/** Lets this version do all the upkeep that is due. */
async function lookAfter(directory: string, nowMs: number): Promise<void> {
  const { writer, messages } = embedded({ directory, now: () => nowMs });
  writer.write([point('starts', nowMs, {}, { format: 2 })]);
  for (let round = 0; round < 50; round++) await writer.flush(60_000);
  expect(messages).toEqual([]);
}

test.each(['this', 'the later'])(
  'in a store that %s version made, what is unknown is skipped and kept',
  async (maker) => {
    const { directory, reader, store } = embedded({ now: () => START_MS });
    if (maker === 'this') await store([point('starts', START_MS, {}, { format: 2 })]);
    const { writer, added } = laterVersion(directory);
    writer.write(laterPoints());
    writer.flushSync();
    expect(await countRequests(reader)).toBe(40);
    const samples = await reader.samples({ range: ALL_TIME, order: 'slowest', limit: 2 });
    expect(samples.map((row) => row.duration_ms)).toEqual([3, 2]);
    await store([point('starts', START_MS + 1, {}, { format: 2 })]);

    await lookAfter(directory, START_MS + 2 * DAY_MS);
    expect((await added(1)).map((rows) => rows.length)).toEqual([1, 1]);
    expect(await added()).toEqual(ALL_ADDED);
    expect(await countRequests(reader)).toBe(40);

    await lookAfter(directory, START_MS + 8 * DAY_MS);
    expect(await added()).toEqual([[], []]);
  },
);

test('the texts of an unknown measurement stay when all known points have gone', async () => {
  const directory = tempDirectory('store');
  const { writer, added } = laterVersion(directory);
  writer.write([
    ...requests(1, START_MS - DAY_MS),
    ...laterPoints().filter((one) => one.measurement === 'queues'),
  ]);
  writer.flushSync();
  await lookAfter(directory, START_MS + 7 * DAY_MS - MINUTE_MS);
  expect(await added()).toEqual([[], ALL_ADDED[1]]);
});

test('points with an unknown rule of merging are read, and left for the later version to compact', async () => {
  const { directory, file, reader } = embedded();
  const { writer } = laterVersion(directory);
  writer.write(laterPoints());
  writer.flushSync();
  execute(file, "UPDATE fields SET merge = 'median' WHERE name = 'new.count'");
  await lookAfter(directory, START_MS + 2 * DAY_MS);
  const rows = await reader.rollups({
    measurement: 'requests',
    range: ALL_TIME,
    fields: ['count'],
    stepMs: 1,
  });
  expect(rows.map((row) => row.fields.count)).toEqual([10, 10, 10, 10]);
});

test("a later version's side file is stored whole", async () => {
  const { directory, file, store } = embedded({ now: () => START_MS });
  await store([point('starts', START_MS, {}, { format: 2 })]);
  const { writer, added } = laterVersion(directory);
  const unlock = lock(file);
  writer.write(laterPoints());
  writer.flushSync();
  writer.close();
  unlock();
  expect(filesIn(directory, /pending/)).toHaveLength(1);
  await lookAfter(directory, START_MS);
  await waitFor(() => filesIn(directory, /pending/).length === 0);
  expect(await added()).toEqual(ALL_ADDED);
});
