import { compareSides, loadReport, parseSavedReport, type Side } from '@acme/insights';
import type { Point, RollupQuery, StoreReader } from '@acme/schema';
import { describe, expect, test } from 'vitest';
import { ALL_TIME, times } from '../stores/points.ts';
import { logNormal, pointsOf, type Random, type Request, seeded } from './traffic.ts';

type Route = (random: Random, index: number) => Request;

/** Each is a way in which a comparison of averages or percentiles would cry wolf. */
const ROUTES: Record<string, Route> = {
  steady: (random) => ({ ms: logNormal(random, 30, 0.3), runs: 1 }),
  'heavy tail': (random) => ({ ms: logNormal(random, 60, 1.4), runs: 2 }),
  'half cached': (random) =>
    random() < 0.5 ? { ms: 2, runs: 0 } : { ms: logNormal(random, 120, 0.2), runs: 4 },
  'slow one in twenty': (random) => ({ ms: logNormal(random, random() < 0.05 ? 900 : 20, 0.2), runs: 1 }),
  'cold start': (random, index) => ({ ms: logNormal(random, index < 2 ? 800 : 8, 0.3), runs: 1 }),
  'loop of any length': (random) => {
    const runs = Math.floor(logNormal(random, 6, 1));
    return { ms: 5 + 3 * runs, runs };
  },
  'rare export': (random) => (random() < 0.02 ? { ms: 700, runs: 300 } : { ms: 12, runs: 1 }),
  flaky: (random) => ({ ms: logNormal(random, 40, 0.5), runs: 1, hasFailed: random() < 0.08 }),
  'query near the threshold': (random) => {
    const ms = logNormal(random, 160, 0.12);
    return { ms, runs: 1, isSlowQuery: ms >= 200 };
  },
  'on the bound of a bucket': (random) => ({ ms: logNormal(random, 100, 0.005), runs: 1 }),
};

/** These points have one row for each group, so nothing needs merging, and a run needs no store. */
function readerOf(points: Point[]): StoreReader {
  const rollups = async ({ measurement, fields }: RollupQuery<never, never, never>) =>
    points
      .filter((each) => each.measurement === measurement && measurement !== 'requests_total')
      .map(({ tags, fields: values }) => {
        const blank = (name: string) => (/sql|site|_id|^(code|plan|finding)\./.test(name) ? '' : 0);
        return {
          timeMs: 0,
          tags,
          fields: Object.fromEntries(fields.map((name) => [name, values[name] ?? blank(name)])),
        };
      });
  return { description: 'seeded traffic', rollups, samples: async () => [], close() {} };
}

/** As `report --json` saves it, now and with format 1. */
async function sidesOf(random: Random, routes: Record<string, Route>, count: () => number): Promise<Side[]> {
  const points = Object.entries(routes).flatMap(([name, route]) =>
    pointsOf(
      0,
      { 'service.version': '1' },
      name,
      times(count(), (index) => route(random, index)),
    ),
  );
  const report = await loadReport(readerOf(points), { range: ALL_TIME });
  const formatOne = {
    ...report,
    errors: undefined,
    routes: report.routes.map((row) => ({ ...row, histogram: undefined })),
  };
  return [report, formatOne].map((each) => parseSavedReport('report', JSON.stringify(each)));
}

/** The share of runs that end in a regression: with histograms on both sides, and with a base of format 1. */
async function alarmRates(
  runs: number,
  base: Record<string, Route>,
  head: Record<string, Route>,
  count?: number,
): Promise<number[]> {
  const random = seeded(2024);
  const countOf = (): number => count ?? Math.ceil(3 * 200 ** random());
  const alarms = [0, 0];
  for (let run = 0; run < runs; run++) {
    const [after] = await sidesOf(random, head, countOf);
    for (const [index, before] of (await sidesOf(random, base, countOf)).entries()) {
      if (compareSides(before, after).verdict === 'regression') alarms[index]++;
    }
  }
  return alarms.map((alarmed) => alarmed / runs);
}

test('the same code twice, with 3 to 600 requests a route, fails at most one comparison in a hundred', async () => {
  const rates = await alarmRates(300, ROUTES, ROUTES);
  expect(Math.max(...rates)).toBeLessThanOrEqual(0.01);
});

test('a machine that is 5% slower raises no alarm, though it crosses buckets and thresholds', async () => {
  const slowed = (factor: number): Record<string, Route> => ({
    ...Object.fromEntries(
      [20, 100, 125, 500].map((ms) => [`${ms} ms`, () => ({ ms: ms * factor, runs: 1 })]),
    ),
    threshold: () => ({ ms: 200 * factor, runs: 1, isSlowQuery: factor > 1 }),
  });
  expect(await alarmRates(1, slowed(0.98), slowed(1.03), 1000)).toEqual([0, 0]);
});

describe('among those ten routes, at 200 requests each, nine runs in ten catch', () => {
  test.each<[string, Route]>([
    ['one more query', (random) => ({ ms: logNormal(random, 30, 0.3), runs: 2 })],
    [
      'a new loop of any length',
      (random) => ({ ms: logNormal(random, 30, 0.3), runs: Math.ceil(40 * random()) }),
    ],
    ['a median that is 60% slower', (random) => ({ ms: logNormal(random, 48, 0.3), runs: 1 })],
    [
      'a fifth of requests that are ten times as slow',
      (random) => ({ ms: logNormal(random, random() < 0.2 ? 300 : 30, 0.3), runs: 1 }),
    ],
    [
      'a tenth of requests failing',
      (random) => ({ ms: logNormal(random, 30, 0.3), runs: 1, hasFailed: random() < 0.1 }),
    ],
  ])('%s', async (_, steady) => {
    const rates = await alarmRates(30, ROUTES, { ...ROUTES, steady }, 200);
    expect(Math.min(...rates)).toBeGreaterThanOrEqual(0.9);
  });
});
