import { quantileMs } from '@acme/insights';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Influx, startInflux } from '../support/influx.ts';
import { about } from './about.ts';
import { Grafana } from './grafana.ts';
import { Page, type Series } from './page.ts';
import { logNormal, MINUTE_MS, point, store, type TimingFields, timingFields } from './points.ts';

const FROM_MS = (Math.floor(Date.now() / (10 * MINUTE_MS)) - 2) * 10 * MINUTE_MS;
const PERCENTS = [50, 90, 95, 99];

let influx: Influx;
let grafana: Grafana;

beforeAll(async () => {
  influx = await startInflux();
  grafana = await Grafana.start(influx);
});
afterAll(() => Promise.all([grafana?.stop(), influx?.stop()]));

/** Stores each part as one minute on one host, and reads the Latency panel in a single step. */
async function latencyOf(service: string, parts: TimingFields[]): Promise<Series> {
  const points = parts.map((fields, index) =>
    point(
      'requests_total',
      FROM_MS + index * MINUTE_MS,
      { service, env: 'test', host: `h${index % 3}` },
      fields,
    ),
  );
  await store(influx, points);
  const range = { fromMs: FROM_MS, toMs: FROM_MS + 10 * MINUTE_MS - 1, stepMinutes: 10 };
  return Page.open(grafana, 'overview', { ...range, variables: { service: [service] } }).series('Latency');
}

test.each([
  [0.8, 0.5],
  [3, 0.3],
  [12, 0.6],
  [45, 1],
  [250, 1.5],
  [4000, 0.8],
])(
  'log-normal durations around %d ms with sigma %d give percentiles within 6 percent',
  async (medianMs, sigma) => {
    const next = logNormal(7);
    // The parts differ in size and speed, so a mean of their percentiles would be wrong.
    const parts = [500, 6000, 1500, 9000, 3000].map((length, index) =>
      Array.from({ length }, () => next(medianMs * (1 + index / 4), sigma)),
    );
    const shown = await latencyOf(
      `s${medianMs}`,
      parts.map((durationsMs) => timingFields(durationsMs)),
    );
    const sorted = parts.flat().sort((a, b) => a - b);
    for (const percent of PERCENTS) {
      const exactMs = Number(sorted[Math.ceil((percent / 100) * sorted.length) - 1]);
      const shownMs = Number(shown[`p${percent}`]?.[0]);
      expect(Math.abs(shownMs / exactMs - 1)).toBeLessThan(0.06);
      expect(shownMs).toEqual(about(quantileMs(percent / 100, timingFields(sorted))));
    }
  },
);

test.each([
  ['a single request', [42], 1],
  ['a request that took no time', [0], 1],
  ['a request on the bound of its bucket', [100], 1],
  ['one very slow request among quick ones', [...new Array(999).fill(0.15), 9e6], 1],
  ['ten billion quick requests', [0.3, 1.1, 2.2], 3_333_333_333],
  ['requests beyond the last bucket', [5, 200_000, 300_000], 1],
])('%s: Grafana shows what the built-in dashboard does', async (service, durationsMs, times) => {
  const histogram = timingFields(durationsMs, times);
  const expected = PERCENTS.map((percent) => [`p${percent}`, [quantileMs(percent / 100, histogram)]]);
  expect(await latencyOf(service, [histogram])).toEqual(about(Object.fromEntries(expected)));
});

test.each([
  [1, 1],
  [24, 10],
])('over %i h, Grafana asks for steps of %i min', async (hours, minutes) => {
  const page = Page.open(grafana, 'overview', { fromMs: FROM_MS - hours * 60 * MINUTE_MS, toMs: FROM_MS });
  expect(await page.request('Latency')).toMatchObject({ intervalMs: minutes * MINUTE_MS });
});
