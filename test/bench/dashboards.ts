// Times Grafana's latency panel beside percentile() over raw points, and the built-in views at two loads.
// Run with: npm run bench:dashboards [-- --hours 2] [--fresh]
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { VIEW_LOADERS, type ViewName, type ViewQuery } from '@acme/insights';
import type { StoreReader, TimeRange } from '@acme/schema';
import { Grafana } from '../grafana/grafana.ts';
import { fillMacros } from '../grafana/model/server.ts';
import { Page } from '../grafana/page.ts';
import { MINUTE_MS } from '../grafana/points.ts';
import type { Influx } from '../support/influx.ts';
import type { Row } from '../support/influx-http.ts';
import { findKeptStores } from './dashboards/kept-stores.ts';
import { Stores, settle, startServer } from './dashboards/stores.ts';
import { fingerprintOf, locationOf, ROUTES, requestIdOf, type Traffic } from './dashboards/traffic.ts';

const PER_SECOND = 50;
const ROUNDS = { least: 2, most: 15, forMs: 1500 };
const TARGET_SPEED_UP = 20;
const MAX_P95_ERROR = 0.06;
/** A view may take the longer of these. */
const VIEW_LIMIT = { leastMs: 300, timesFindings: 5 };
/** What two timings of the same work differ by. */
const NOISE = { ratio: 1.25, ms: 5 };

function parseOptions(): { hours: number; flaggedRoutes: number; isFresh: boolean } {
  const { values } = parseArgs({
    options: {
      hours: { type: 'string', default: '24' },
      // With six, both of the sampler's budgets are spent at either load.
      'flagged-routes': { type: 'string', default: '6' },
      fresh: { type: 'boolean', default: false },
    },
  });
  const upTo = (name: 'hours' | 'flagged-routes', most: number): number => {
    const value = Number(values[name]);
    if (Number.isInteger(value) && value >= 1 && value <= most) return value;
    console.error(`--${name} must be a whole number from 1 to ${most}, not "${values[name]}".`);
    return process.exit(2);
  };
  return { hours: upTo('hours', 24), flaggedRoutes: upTo('flagged-routes', ROUTES), isFresh: values.fresh };
}

/** The quickest round of each. They take turns, so that a busy moment hits all alike. */
async function bestMs(works: (() => Promise<unknown>)[]): Promise<number[]> {
  const best = works.map(() => Number.POSITIVE_INFINITY);
  const endsAt = performance.now() + ROUNDS.forMs;
  for (let round = 0; round < (performance.now() < endsAt ? ROUNDS.most : ROUNDS.least); round++) {
    for (const [index, work] of works.entries()) {
      const startedAt = performance.now();
      await work();
      best[index] = Math.min(Number(best[index]), performance.now() - startedAt);
    }
  }
  return best;
}

/** The Latency panel's query as Grafana sends it, and the same range and step over raw points. */
async function latencyQueries(influx: Influx, { fromMs, toMs }: TimeRange): Promise<[string, string]> {
  const grafana = await Grafana.start(influx);
  const page = Page.open(grafana, 'overview', { fromMs, toMs: toMs - 1 });
  const request = await page.request('Latency').finally(() => grafana.stop());
  if (!request?.queries[0]) throw new Error('The Latency panel sent no query.');
  const raw =
    'SELECT percentile("duration_ms", 95) AS "p95" FROM "raw_requests" WHERE $timeFilter GROUP BY time($__interval)';
  return [fillMacros(request.queries[0].query, request), fillMacros(raw, request)];
}

async function comparePanel(influx: Influx, range: TimeRange, hours: number): Promise<boolean> {
  const [panelQuery, rawQuery] = await latencyQueries(influx, range);
  let exact: Row[] = [];
  const readRaw = async (): Promise<void> => {
    exact = await influx.query(rawQuery);
  };
  const shown = (await influx.query(panelQuery)).map(({ p95 }) => p95);
  const [panelMs = 0, rawMs = 0] = await bestMs([() => influx.query(panelQuery), readRaw]);
  const error = Math.max(...exact.map(({ p95 }, step) => Math.abs(Number(shown[step]) / Number(p95) - 1)));
  const speedUp = rawMs / panelMs;
  console.log(`\nLatency over time, ${exact.length} steps`);
  console.log(`  percentile() over raw points, p95 alone  ${rawMs.toFixed(0)} ms`);
  console.log(`  Grafana's panel, p50, p90, p95 and p99   ${panelMs.toFixed(0)} ms`);
  console.log(`  ${speedUp.toFixed(1)} times as fast (target for a whole day: ${TARGET_SPEED_UP})`);
  console.log(`  worst error of p95 in any step: ${(100 * error).toFixed(1)}%`);
  return error < MAX_P95_ERROR && (hours < 24 || speedUp >= TARGET_SPEED_UP);
}

function viewsOver(range: TimeRange): [label: string, ViewName, ViewQuery][] {
  const base = { range, intervalMs: MINUTE_MS };
  const exampleMs = range.toMs - MINUTE_MS;
  return [
    ['overview', 'overview', base],
    ['route', 'route', { ...base, location: locationOf(ROUTES - 1) }],
    ['route with an N+1', 'route', { ...base, location: locationOf(0) }],
    ['queries', 'queries', base],
    ['query', 'query', { ...base, fingerprint: fingerprintOf(1) }],
    ['findings', 'findings', base],
    [
      'finding',
      'finding',
      { ...base, kind: 'n_plus_one', location: locationOf(0), fingerprint: fingerprintOf(0) },
    ],
    ['compare', 'compare', base],
    ['request', 'request', { ...base, requestId: requestIdOf(exampleMs, 0, 0) }],
    ['jobs', 'jobs', base],
    ['runtime', 'runtime', base],
  ];
}

function isNoSlower([usualMs = 0, busyMs = 0]: number[]): boolean {
  return busyMs <= usualMs * NOISE.ratio + NOISE.ms;
}

async function compareViews(store: string, readers: StoreReader[], range: TimeRange): Promise<boolean> {
  const loads = [`${PER_SECOND}/s`, `${10 * PER_SECOND}/s`].map((load) => load.padStart(10)).join('');
  const measure = (view: ViewName, query: ViewQuery): Promise<number[]> =>
    bestMs(readers.map((reader) => () => VIEW_LOADERS[view](reader, query)));
  const findingsMs = await measure('findings', { range, intervalMs: MINUTE_MS });
  const limitsMs = findingsMs.map((ms) => Math.max(VIEW_LIMIT.leastMs, VIEW_LIMIT.timesFindings * ms));
  const missesOf = (times: number[]): string[] => [
    ...(isNoSlower(times) ? [] : ['SLOWER UNDER LOAD']),
    ...(times.every((ms, index) => ms <= Number(limitsMs[index])) ? [] : ['OVER THE LIMIT']),
  ];
  const row = (label: string, times: number[]): string =>
    `  ${label.padEnd(24)}${times.map((ms) => `${ms.toFixed(0)} ms`.padStart(10)).join('')}`;

  console.log(`\n${`Built-in views, ${store}`.padEnd(26)}${loads}   ratio\n${row('limit', limitsMs)}`);
  let allHold = true;
  for (const [label, view, query] of viewsOver(range)) {
    let times = view === 'findings' ? findingsMs : await measure(view, query);
    if (missesOf(times).length > 0) {
      times = (await measure(view, query)).map((ms, index) => Math.min(ms, Number(times[index])));
    }
    const [usualMs = 0, busyMs = 0] = times;
    console.log([row(label, times), (busyMs / usualMs).toFixed(2), ...missesOf(times)].join('    '));
    allHold &&= missesOf(times).length === 0;
  }
  return allHold;
}

/** A store that lost its points would be quick too. */
async function checkContents(stores: Stores, { range, perSecond }: Traffic): Promise<void> {
  const expected = (perSecond * (range.toMs - range.fromMs)) / 1000;
  for (const [store, reader] of Object.entries(stores.readers)) {
    const [total] = await reader.rollups({ measurement: 'requests', range, fields: ['count'] });
    const requestId = requestIdOf(range.toMs - MINUTE_MS, 0, 0);
    const { request } = await VIEW_LOADERS.request(reader, { range, requestId });
    if (total?.fields.count !== expected || !request) {
      throw new Error(
        `${store} holds ${total?.fields.count} of ${expected} requests, or lacks their samples.`,
      );
    }
    const { comparison } = await VIEW_LOADERS.compare(reader, { range });
    if (comparison?.changes.length !== 1)
      throw new Error(`${store} does not show the one route that got slower.`);
  }
}

const { hours, flaggedRoutes, isFresh } = parseOptions();
const { directory, range, isFilled, markFilled } = findKeptStores(hours, flaggedRoutes, isFresh);
// One server for both, since the size of its heap changes the speed of a query.
const influx = await startServer(join(directory, 'influxdb'), 'usual');
const usual = new Stores(influx.connection, join(directory, 'usual'));
const busy = new Stores({ ...influx.connection, bucket: 'busy' }, join(directory, 'busy'));
try {
  const loads: [Stores, Traffic][] = [
    [usual, { range, flaggedRoutes, perSecond: PER_SECOND }],
    [busy, { range, flaggedRoutes, perSecond: 10 * PER_SECOND }],
  ];
  const contents = `${hours} h of ${ROUTES} routes at ${PER_SECOND} and ${10 * PER_SECOND} requests a second`;
  if (isFilled) console.log(`Reusing ${contents}. --fresh stores them again.`);
  else {
    console.log(`Storing ${contents} in ${directory}.`);
    await Promise.all(loads.map(([stores, traffic]) => stores.fill({ traffic, raw: stores === usual })));
    console.log(`That took ${process.uptime().toFixed(0)} s.`);
    markFilled();
  }
  await settle(influx);
  for (const [stores, traffic] of loads) await checkContents(stores, traffic);
  const results = [await comparePanel(influx, range, hours)];
  for (const store of Object.keys(usual.readers)) {
    const readers = [usual, busy].flatMap((stores) => stores.readers[store] ?? []);
    results.push(await compareViews(store, readers, range));
  }
  if (results.includes(false)) {
    console.error('\nA target was missed.');
    process.exitCode = 1;
  }
} finally {
  for (const stores of [usual, busy]) stores.close();
  await influx.stop();
}
