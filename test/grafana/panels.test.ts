import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type Influx, startInflux } from '../support/influx.ts';
import { about } from './about.ts';
import { expectBuiltInNumbers, expectLinksToFindData, expectSoundPanels } from './checks.ts';
import { EXPECTED, VARIABLES } from './expected-values.ts';
import { DASHBOARDS, isTable, overridesOf, panelsOf } from './files.ts';
import { Grafana } from './grafana.ts';
import * as known from './known-traffic.ts';
import { Page, type State } from './page.ts';
import { MINUTE_MS, store } from './points.ts';

const { AUTHOR, BOOK, CALL_SITE, EXAMPLE, FAILED, FROM_MS, JOB, MINUTES, ODD, ODDER, QUICK, TO_MS } = known;

const INFLUXQL = ['\\/ OR "host" =~ /.*', '$/ OR "host" =~ /.*', "x' OR 1=1 --", 'a|.*', '\\'];

let influx: Influx;
let grafana: Grafana;

beforeAll(async () => {
  influx = await startInflux();
  await store(influx, known.knownTraffic());
  grafana = await Grafana.start(influx);
});
afterAll(() => Promise.all([grafana?.stop(), influx?.stop()]));

function open(view: string, variables: State['variables'] = {}, state: Partial<State> = {}): Page {
  const fromMs = view === 'request' ? EXAMPLE.startMs : FROM_MS;
  return Page.open(grafana, view, { fromMs, toMs: TO_MS, variables, ...state });
}

describe.each(Object.entries(DASHBOARDS))('%s', (view, dashboard) => {
  let page: Page;
  beforeAll(() => {
    page = open(view, { service: ['shop'], ...VARIABLES[view] });
  });

  test.each(panelsOf(dashboard))('$title shows the known values', async (panel) => {
    const expected = EXPECTED[view]?.[panel.title];
    expect(expected).toBeDefined();
    if (isTable(panel)) {
      expect(await page.rows(panel.title)).toMatchObject(about(expected) ?? []);
      return;
    }
    const steps = panel.type === 'stat' ? 1 : MINUTES;
    const inEveryStep = Object.entries(expected ?? {}).map(([name, value]) => [
      name,
      Array.isArray(value) ? value : new Array(steps).fill(value),
    ]);
    const series = await page.series(panel.title);
    expect(series).toEqual(about(Object.fromEntries(inEveryStep)));
    const colored = [...overridesOf(panel, 'color').keys()];
    if (colored.length > 0) expect(colored).toEqual(expect.arrayContaining(Object.keys(series)));
  });

  test('no panel shows an error, NaN or a bare heading', () => expectSoundPanels(page));

  test('every link in every row opens a page with data', async () => {
    await expectLinksToFindData(page);
  });

  test('the built-in dashboard shows the same numbers', async () => {
    const subject = { route: { location: [BOOK] }, queries: { fingerprint: [AUTHOR.fingerprint] } }[view];
    await expectBuiltInNumbers(open(view, { service: ['shop'], ...VARIABLES[view], ...subject }));
  });

  test('variables that hold InfluxQL stay text, and match nothing', async () => {
    const names = dashboard.templating.list.map(({ name }) => name);
    const filtered = open(view, Object.fromEntries(names.map((name) => [name, INFLUXQL])));
    const panels = panelsOf(dashboard).map(async ({ title }) => (await filtered.panel(title)).frames);
    expect((await Promise.all(panels)).flat()).toEqual([]);
    expect(await filtered.options('host')).toEqual([]);
  });
});

describe('variables', () => {
  test.each([
    ['overview', 'service', {}, ['billing', 'shop']],
    ['overview', 'env', {}, ['production', 'staging']],
    ['overview', 'env', { service: ['billing'] }, ['staging']],
    ['overview', 'host', { service: ['billing', 'shop'], env: ['production'] }, ['web-1', 'web-2']],
    ['route', 'location', { service: ['shop'] }, [ODD, BOOK, ODDER, JOB]],
    ['queries', 'operation', {}, ['SELECT', 'UPDATE']],
    ['queries', 'db_table', {}, ['authors', 'stock']],
    ['queries', 'fingerprint', {}, [AUTHOR.fingerprint, known.STOCK.fingerprint]],
    ['findings', 'kind', {}, ['n_plus_one', 'slow_query']],
    ['jobs', 'queue', {}, ['mail']],
    ['jobs', 'operation', {}, ['GET', 'GET pay.test', 'SET', 'book.ejs', 'resize']],
  ])('%s offers each %s, given %j', async (view, name, variables, expected) => {
    expect(await open(view, variables).options(name)).toEqual(expected);
  });

  test.each([
    [{}, 7800],
    [{ service: ['billing', 'shop'] }, 7800],
    [{ env: ['staging'] }, 600],
    [{ host: ['web-2'] }, 3600],
    [{ host: ['web'] }, undefined],
    [{ location: [BOOK] }, 1200],
    [{ location: [ODD] }, 2400],
    [{ location: [ODDER] }, 3600],
    [{ location: [ODD, ODDER], host: ['web-1', 'pay-1'] }, 3000],
  ])('choosing %j counts %s requests', async (variables, count) => {
    expect((await open('route', variables).series('Requests')).count?.[0]).toBe(count);
  });

  test.each([
    [{ operation: ['UPDATE'] }, 240],
    [{ db_table: ['authors'] }, 21_600],
    [{ db_table: ['authors', 'stock'], location: [ODD, JOB] }, 7440],
  ])('choosing %j counts %s queries', async (variables, count) => {
    expect(await open('queries', variables).series('Calls')).toEqual({ value: [count] });
  });

  test.each(INFLUXQL)('a list or a text box that holds only %s matches nothing', async (text) => {
    expect(await open('route', { location: [text] }).series('Requests')).toEqual({});
    expect(await open('request', { request_id: [text] }).rows('Request')).toEqual([]);
  });

  test('a route that is not in the list stays chosen when the dashboard refreshes', async () => {
    const route = new Page(grafana, '/d/acme-otel-route?from=now-1h&to=now&var-location=GET /gone');
    expect(await route.options('location')).not.toContain('GET /gone');
    await route.refresh();
    expect((await route.state()).variables).toEqual({ location: ['GET /gone'] });
    expect(await route.series('Requests')).toEqual({});
  });

  test('the links to the other views keep the service and host', async () => {
    const variables = { service: ['shop'], host: ['web-1', 'web-2'] };
    const others = await open('runtime', variables).navigation();
    expect(others).toHaveLength(6);
    for (const other of others) expect((await other.state()).variables).toEqual(variables);
  });

  test('the Request view is empty until it is given an id', async () => {
    expect(await open('request').rows('Waterfall')).toEqual([]);
  });
});

test.each([1, 2, 5, 10])('rates are the same at a step of %i minutes', async (stepMinutes) => {
  const steps = (value: number): unknown => about(new Array(MINUTES / stepMinutes).fill(value));
  const at = (view: string): Page => open(view, { service: ['shop'] }, { stepMinutes });
  expect((await at('overview').series('Throughput by status'))['2xx']).toEqual(steps(9.6));
  expect((await at('queries').series('Calls over time')).Succeeded).toEqual(steps(36.3));
  expect((await at('jobs').series('Runs')).Failed).toEqual(steps(0.1));
});

test('a step without requests has no throughput and a gap in its latency', async () => {
  const page = open('overview', { service: ['billing'] }, { toMs: FROM_MS + 2 * MINUTE_MS - 1 });
  expect((await page.series('Throughput by status'))['2xx']).toEqual([8, 0]);
  expect((await page.series('Latency')).p95).toEqual(about([98, null]));
  expect((await page.series('Errors over time')).Errors).toEqual([0.1, null]);
});

test('a version gets one marker, however many processes start with it', async () => {
  const shop = { timeMs: FROM_MS + 3 * MINUTE_MS, title: 'production', text: 'shop', tags: ['1.4.0'] };
  const billing = { timeMs: FROM_MS + 7 * MINUTE_MS, title: 'staging', text: 'billing', tags: ['2.0.0'] };
  expect(await open('overview').markers()).toEqual([shop, billing]);
  for (const view of Object.keys(DASHBOARDS).filter((name) => name !== 'request')) {
    expect(await open(view, { service: ['shop'] }).markers()).toEqual([shop]);
  }
});

test('a route with no SQL has no table of queries, so Grafana shows the text for none', async () => {
  expect(await open('route', { location: ['GET /invoices'] }).columns('Queries')).toEqual([]);
});

test('the waterfall shows a call site, though the spans before it have none', async () => {
  const bars = await open('request', VARIABLES.request).texts('Waterfall');
  expect(bars.map((bar) => bar['Call site'])).toEqual(['–', '–', '–', CALL_SITE]);
});

describe('clicking through', () => {
  test('a finding opens its example and call site, though the request began before the range', async () => {
    const overview = open('overview', {}, { fromMs: FROM_MS, toMs: FROM_MS + 86_400_000 });
    const request = await overview.click('Top findings', 0, 'Example');
    const { fromMs, toMs } = await request.state();
    expect(toMs - fromMs).toBe(20 * MINUTE_MS);
    expect((await request.rows('Queries'))[1]).toMatchObject({ repeats: 41, call_site: CALL_SITE });
  });

  test('a finding with no example says so, and opens its route in the same range', async () => {
    const overview = open('overview');
    expect((await overview.texts('Top findings'))[1]).toMatchObject({ Example: 'None: see route' });
    const route = await overview.click('Top findings', 1, 'Example');
    expect(route.view).toBe('route');
    expect(await route.state()).toEqual({ fromMs: FROM_MS, toMs: TO_MS, variables: { location: [JOB] } });
  });

  test('an error opens its example, which began after the time of the point', async () => {
    const overview = open('overview');
    const request = await overview.click('Errors', 0, 'Example');
    expect(await request.rows('Request')).toMatchObject([{ Time: FAILED.startMs, error_type: 'TypeError' }]);
  });

  test('a sampled request opens in a window of ten seconds', async () => {
    const route = open('route');
    const request = await route.click('Recent requests', 0, 'Request');
    expect(await request.state()).toEqual({
      fromMs: QUICK.startMs - 5000,
      toMs: QUICK.startMs + 5000,
      variables: { request_id: [QUICK.id] },
    });
  });

  test('a route with URL and regex syntax in its name opens alone', async () => {
    const overview = open('overview');
    const route = await overview.click('Routes by total time', 0, 'Route');
    expect((await route.state()).variables).toEqual({ location: [ODDER] });
    expect(await route.series('Requests')).toEqual({ count: [3600] });
  });

  test('a statement opens its own trend and the routes that run it', async () => {
    const all = open('queries');
    const one = await all.click('Statements', 0, 'SQL');
    expect((await one.series('Duration over time')).Mean).toEqual(about(new Array(MINUTES).fill(6.6)));
    expect((await one.rows('Where they run')).map(({ location }) => location)).toEqual([ODDER, ODD, BOOK]);
  });

  test('a job opens with its own figures and queries', async () => {
    const jobs = open('jobs');
    const job = await jobs.click('Jobs by total time', 0, 'Job');
    const expected = {
      Requests: { 'Job count': 120 },
      Throughput: { 'Job rate': 0.2 },
      'Error rate': { 'Job failures': 0.5 },
      p50: { 'Job p50': 320 },
      p95: { 'Job p95': 980 },
      p99: { 'Job p99': 990 },
      Latency: { 'Job p50': 320, 'Job p90': 960, 'Job p95': 980, 'Job p99': 990 },
      'Throughput by status': { 'Job runs': 0.2 },
      'Where the time goes': {
        'Job Database': 300,
        'Job Pool wait': 0,
        'Job Outgoing HTTP': 0,
        'Job Cache': 0,
        'Job Rest': 300,
      },
      'Errors over time': { 'Job failures': 0.5 },
    };
    for (const [title, values] of Object.entries(expected))
      expect(await job.values(title)).toEqual(about(values));
    expect(await job.rows('Queries')).toMatchObject([{ per_request: 2, time_share: 0.5 }]);
  });
});
