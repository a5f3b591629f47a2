import { FINDING_KINDS } from '@acme/findings';
import type { Point } from '@acme/schema';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Influx, startInflux } from '../support/influx.ts';
import { about } from './about.ts';
import { evaluateAlert } from './model/alerts.ts';
import { inVersion, MINUTE_MS, point, store, timingFields } from './points.ts';

const OTHER_KINDS = FINDING_KINDS.map(({ kind }) => kind).filter((kind) => kind !== 'n_plus_one');

let influx: Influx;

function requests(
  service: string,
  minutesAgo: number,
  count: number,
  durationMs: number,
  failed: number,
): Point[] {
  const fields = { ...timingFields([durationMs], count / 2), status_5xx: failed / 2 };
  return ['a', 'b'].map((host) =>
    point('requests_total', Date.now() - minutesAgo * MINUTE_MS, { service, env: 'live', host }, fields),
  );
}

function finding(fingerprint: string, minutesAgo: number, kind = 'n_plus_one'): Point {
  const tags = { service: 'shop', env: 'live', host: `h${minutesAgo}`, location: 'GET /', kind, fingerprint };
  return point('findings', Date.now() - minutesAgo * MINUTE_MS, tags, { count: 2 });
}

beforeAll(async () => {
  influx = await startInflux();
  await store(influx, [
    ...requests('healthy', 1, 100, 90, 2),
    ...requests('healthy', 30, 1000, 9000, 1000),
    ...requests('slow', 1, 100, 1900, 0),
    ...requests('failing', 1, 100, 90, 10),
    ...requests('quiet', 1, 2, 9000, 2),
    ...[1, 5].map((minutesAgo) => finding('new', minutesAgo)),
    ...[1, 300].map((minutesAgo) => finding('known', minutesAgo)),
    finding('fixed', 300),
    ...OTHER_KINDS.map((kind) => finding(kind, 1, kind)),
    { ...finding('only a plan', 1, 'slow_query'), fields: { count: 0, 'plan.note': 'Reads every row.' } },
    // A new version does not make an old finding new.
    inVersion('2.0.0', finding('known', 2)),
    ...requests('graphql', 1, 100, 90, 0),
    ...requests('graphql', 2, 100, 90, 2).map((each) =>
      inVersion('2.0.0', each, { 'status.failed_below_500': 10 }),
    ),
  ]);
});
afterAll(() => influx?.stop());

test('the p95 alert fires for a slow service, and not for one with hardly any requests', async () => {
  expect(await evaluateAlert(influx, 'acme-otel-p95')).toEqual({
    values: about({ 'live failing': 90, 'live graphql': 90, 'live healthy': 90, 'live slow': 1900 }),
    firing: ['live slow'],
  });
});

test('the error-rate alert fires for a service that is failing now', async () => {
  expect(await evaluateAlert(influx, 'acme-otel-error-rate')).toEqual({
    values: { 'live failing': 0.1, 'live graphql': 0.01, 'live healthy': 0.02, 'live slow': 0 },
    firing: ['live failing'],
  });
});

test('failures below status 500 have a rule of their own, which counts points of both formats', async () => {
  expect(await evaluateAlert(influx, 'acme-otel-failure-rate')).toEqual({
    values: { 'live failing': 0.1, 'live graphql': 0.11, 'live healthy': 0.02, 'live slow': 0 },
    firing: ['live failing', 'live graphql'],
  });
});

test.each(OTHER_KINDS)('a new %s fires a rule of its own', async (kind) => {
  const { firing } = await evaluateAlert(influx, `acme-otel-new-${kind.replaceAll('_', '-')}`);
  expect(firing).toEqual([`live ${kind} GET / shop`]);
});

test('the N+1 alert fires for a new one, and not for one that was there hours ago', async () => {
  expect(await evaluateAlert(influx, 'acme-otel-new-n-plus-one')).toEqual({
    values: { 'live known GET / shop': 4, 'live new GET / shop': 4 },
    firing: ['live new GET / shop'],
  });
});
