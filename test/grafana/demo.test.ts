import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { runDemo } from '../support/demo.ts';
import { type Influx, startInflux } from '../support/influx.ts';
import { about } from './about.ts';
import {
  expectBuiltInNumbers,
  expectLinksToFindData,
  expectSoundPanels,
  expectToBeDrawn,
  ONE_STEP_MINUTES,
} from './checks.ts';
import { DASHBOARDS } from './files.ts';
import { Grafana } from './grafana.ts';
import { evaluateAlert } from './model/alerts.ts';
import { Page, type State } from './page.ts';
import { MINUTE_MS } from './points.ts';

const REQUESTS_BY_ROUTE = {
  'GET /authors': 6,
  'GET /bestsellers': 2,
  'GET /books': 20,
  'GET /books/:id': 57,
  'GET /books/:id/reviews': 3,
  'POST /orders': 10,
  unmatched: 2,
};
const REPEATED_SQL = 'SELECT id, title FROM books WHERE author_id = ?';

let influx: Influx;
let grafana: Grafana;
let range: State;

beforeAll(async () => {
  influx = await startInflux();
  const fromMs = Date.now() - MINUTE_MS;
  await runDemo({
    ...influx.env,
    OTEL_SERVICE_NAME: 'bookshop',
    OTEL_RESOURCE_ATTRIBUTES: 'service.version=1.2.3,deployment.environment.name=demo',
  });
  range = { fromMs, toMs: Date.now() + MINUTE_MS, stepMinutes: ONE_STEP_MINUTES };
  grafana = await Grafana.start(influx);
});
afterAll(() => Promise.all([grafana?.stop(), influx?.stop()]));

function open(view: string, variables: State['variables'] = {}): Page {
  return Page.open(grafana, view, { ...range, variables });
}

/** Follows a link from the N+1's row. */
async function fromFinding(heading: string): Promise<Page> {
  const findings = open('findings');
  const row = (await findings.rows('Findings')).findIndex(({ kind }) => kind === 'n_plus_one');
  return findings.click('Findings', row, heading);
}

/** What a chart of rates adds up to. */
async function countsIn(page: Page, title: string): Promise<object> {
  const rates = Object.entries(await page.values(title));
  return Object.fromEntries(rates.map(([name, rate]) => [name, Number(rate) * ONE_STEP_MINUTES * 60]));
}

// First, since the rules look back five minutes only.
test('the alerts see the same traffic, and the N+1 fires as new', async () => {
  const { p95 } = await open('overview').values('p95');
  expect((await evaluateAlert(influx, 'acme-otel-p95')).values).toEqual(about({ 'demo bookshop': p95 }));
  expect(await evaluateAlert(influx, 'acme-otel-error-rate')).toEqual({
    values: { 'demo bookshop': 0.03 },
    firing: [],
  });
  expect((await evaluateAlert(influx, 'acme-otel-new-n-plus-one')).firing).toEqual([
    expect.stringContaining('GET /authors'),
  ]);
});

describe.each(Object.entries(DASHBOARDS))('%s', (view, dashboard) => {
  let page: Page;
  beforeAll(async () => {
    const heading = { request: 'Example', finding: 'Query or call' }[view];
    const lastMinutes = { fromMs: range.toMs - 15 * MINUTE_MS, toMs: range.toMs };
    page = heading ? await fromFinding(heading) : Page.open(grafana, view, lastMinutes);
  });

  test('it is drawn with no error, NaN or bare heading', async () => {
    await expectSoundPanels(page);
    await expectToBeDrawn(page, `demo-${view}`);
  });

  test('every link in every row opens a page with data', () => expectLinksToFindData(page));

  test('every list offers what is stored', async () => {
    for (const { name, query } of dashboard.templating.list.filter(({ type }) => type === 'query')) {
      const measurements = /FROM (.*) WITH/.exec(query)?.[1];
      const groups = await influx.query(`SELECT count(*) FROM ${measurements} GROUP BY "${name}"`);
      expect(await page.options(name), name).toEqual([...new Set(groups.map((row) => row[name]))].sort());
    }
  });

  test('the built-in dashboard shows the same numbers', async () => {
    if (view === 'route') await expectBuiltInNumbers(await fromFinding('Location'));
    else if (view === 'queries') await expectBuiltInNumbers(await open(view).click('Statements', 0, 'SQL'));
    else await expectBuiltInNumbers(page);
  });
});

test('the Overview counts the hundred requests by route, status and duration', async () => {
  const page = open('overview');
  const routes = await page.rows('Routes by total time');
  expect(Object.fromEntries(routes.map(({ location, calls }) => [location, calls]))).toEqual(
    REQUESTS_BY_ROUTE,
  );
  expect(await page.values('Requests')).toEqual({ count: 100 });
  expect(await page.values('Throughput')).toEqual(about({ rate: 100_000 / (range.toMs - range.fromMs) }));
  expect(await page.values('Error rate')).toEqual({ errors: 0.03 });
  expect(await countsIn(page, 'Throughput by status')).toEqual(
    about({ '2xx': 93, '3xx': 0, '4xx': 4, '5xx': 3, Aborted: 0 }),
  );
  const buckets = Object.values(await page.values('Latency distribution'));
  expect(buckets.reduce((sum, count) => Number(sum) + Number(count))).toBe(100);
  expect(await page.rows('Errors')).toMatchObject([{ location: 'GET /books/:id/reviews', seen: 3 }]);
});

test('several routes can be chosen together', async () => {
  const page = open('route', { location: ['GET /books/:id', 'POST /orders'] });
  expect(await page.values('Requests')).toEqual({ count: 67 });
  expect(await page.options('location')).toEqual(expect.arrayContaining(Object.keys(REQUESTS_BY_ROUTE)));
});

test('a finding opens a request whose N+1 is one row, with its line of code', async () => {
  const request = await fromFinding('Example');
  const [authors, books] = await request.rows('Queries');
  expect(books).toMatchObject({
    sql: REPEATED_SQL,
    repeats: authors?.rows,
    call_site: expect.stringMatching(/authors\.ts:\d+/),
  });
  expect((await request.rows('Waterfall')).at(-1)).toMatchObject({ 'Repeated SQL': books?.duration_ms });
});

test('the Queries view filters by operation and table', async () => {
  const failing = open('queries', { db_table: ['reviews'] });
  expect(await countsIn(failing, 'Calls over time')).toEqual(about({ Succeeded: 0, Failed: 3 }));
  expect(await open('queries', { operation: ['INSERT'] }).rows('Where they run')).toMatchObject([
    { location: 'POST /orders', calls: 10 },
  ]);
});

test('the restocking job is shown with its runs and durations', async () => {
  const page = open('jobs');
  const [job] = await page.rows('Jobs by total time');
  expect(job).toMatchObject({ queue: 'inventory', location: 'restock', errors: 0, queries_each: 2 });
  expect(await countsIn(page, 'Runs')).toEqual(about({ Succeeded: job?.calls, Failed: 0 }));
  expect(await page.values('Job duration')).toMatchObject(about({ p50: job?.p50, p99: job?.p99 }));
});

test('the start of the version is marked', async () => {
  expect(await open('overview').markers()).toMatchObject([
    { title: 'demo', text: 'bookshop', tags: ['1.2.3'] },
  ]);
});
