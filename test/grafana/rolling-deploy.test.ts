import { FINDING_KINDS, fixOf } from '@acme/findings';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type Influx, startInflux } from '../support/influx.ts';
import { about } from './about.ts';
import { expectBuiltInNumbers, expectSoundPanels, expectToBeDrawn } from './checks.ts';
import { Grafana } from './grafana.ts';
import { Page, type State } from './page.ts';
import { store } from './points.ts';
import * as deploy from './rolling-deploy.ts';

const { FROM_MS, GRAPHQL, JOB, LOOP_LINE, LOOPS, NEW_MS, OLD, PLAN, PUBLISH, TO_MS, longSql, newer, older } =
  deploy;

let influx: Influx;
let grafana: Grafana;

beforeAll(async () => {
  influx = await startInflux();
  await store(influx, deploy.rollingDeploy());
  grafana = await Grafana.start(influx);
});
afterAll(() => Promise.all([grafana?.stop(), influx?.stop()]));

function open(view: string, variables: State['variables'] = {}): Page {
  return Page.open(grafana, view, {
    fromMs: FROM_MS,
    toMs: TO_MS,
    variables: { service: ['cms'], ...variables },
  });
}

/** The findings are the N+1, the slow query and the loops, in that order. */
function openFinding(row: number): Promise<Page> {
  return open('findings').click('Findings', row, 'Query or call');
}

function openByTags(tags: Record<string, string>): Page {
  return open('finding', Object.fromEntries(Object.entries(tags).map(([tag, value]) => [tag, [value]])));
}

function asShown(timeMs: number): string {
  return new Date(timeMs).toISOString().slice(0, 19).replace('T', ' ');
}

describe('points of both formats, and two versions at once', () => {
  test('failures below status 500 count as errors, and a route that has only older points keeps its rate', async () => {
    const page = open('overview');
    expect(await page.values('Error rate')).toEqual(about({ errors: 0.2 }));
    expect(await page.series('Errors over time')).toEqual(about({ Errors: [0.1, null, 0.25, null] }));
    expect(await page.rows('Routes by total time')).toMatchObject(
      about([
        {
          location: GRAPHQL,
          calls: 30,
          error_rate: 0.2,
          pool_share: 1 / 30,
          http_share: 4 / 30,
          cache_share: 0.02,
        },
        { location: OLD, calls: 10, error_rate: 0.1, db_share: 0.3, pool_share: 0 },
        { location: PUBLISH },
      ]),
    );
  });

  test("a route's and a job's time is split, and the parts add up to the mean in every step", async () => {
    const waits = {
      Database: [30, 0, 30, 0],
      'Pool wait': [0, 0, 5, 0],
      'Outgoing HTTP': [0, 0, 20, 0],
      Cache: [0, 0, 3, 0],
    };
    expect(await open('route', { location: [GRAPHQL] }).series('Where the time goes')).toEqual(
      about({ ...waits, Views: [10, 0, 10, 0], Rest: [60, 0, 32, 0] }),
    );
    expect(await open('jobs', { location: [JOB] }).series('Where the time goes')).toEqual(
      about({ ...waits, Rest: [70, 0, 42, 0] }),
    );
  });

  test('versions that start in the same minute each get a marker and a row', async () => {
    const page = open('route', { location: [GRAPHQL] });
    const markers = ['2.0.0', '2.1.0'].map((version) => ({
      timeMs: NEW_MS,
      title: 'production',
      text: 'cms',
      tags: [version],
    }));
    expect(await page.markers()).toEqual(expect.arrayContaining(markers));
    const rows = (await page.texts('Requests by version')).map(({ Version, Errors, Queries }) => [
      Version,
      Errors,
      Queries,
    ]);
    expect(rows.sort()).toEqual([
      ['2.0.0', '10.0%', '2.0'],
      ['2.1.0', '40.0%', '6.0'],
      ['not recorded', '10.0%', '2.0'],
    ]);
  });

  test('an error has the line that threw it, where that is known', async () => {
    expect(await open('overview').texts('Errors')).toMatchObject([
      { Error: 'TypeError', 'Thrown at': '…/article-relations.ts:27', Seen: '4' },
      { Error: 'TypeError', 'Thrown at': '–', Seen: '2' },
      { Error: 'AbortError', 'Thrown at': '–', Seen: '1' },
    ]);
  });

  test.each(['overview', 'findings'])('the built-in %s shows the same numbers', (view) =>
    expectBuiltInNumbers(open(view)),
  );

  test('an operation is one row, with its call site', async () => {
    const row = { calls: 10, call_site: 'src/search.ts:4' };
    expect(await open('route').rows('Operations')).toMatchObject([row]);
    expect(await open('jobs').rows('HTTP calls')).toMatchObject([row]);
  });

  test('a finding is one row, the loops under one line are one row, and a plan alone is none', async () => {
    expect(await open('findings').rows('Findings')).toMatchObject([
      { kind: 'n_plus_one', about: longSql('authors'), seen: 6, total: 3000, 'fingerprint (count)': 1 },
      { kind: 'slow_query', about: longSql('orders'), seen: 1, total: 2000, 'fingerprint (count)': 1 },
      {
        location: PUBLISH,
        about: longSql('table_20'),
        line: LOOP_LINE,
        total: 425,
        'fingerprint (count)': LOOPS,
      },
    ]);
  });
});

describe("a finding's page", () => {
  test('it was first seen in an older point, and last in a newer one', async () => {
    const page = await openFinding(0);
    expect(await page.texts('Finding')).toMatchObject([
      {
        Seen: '6',
        Identical: '50.0%',
        'First seen': asShown(FROM_MS),
        'Last seen': asShown(NEW_MS + 30_000),
      },
    ]);
    expect(await page.texts('In the code')).toEqual([
      { 'Call site': deploy.DEEP_SITE, 'Called from': deploy.CALLERS.join('\n') },
    ]);
    const [{ 'Query or call': sql = '' } = {}] = await page.texts('Query or call');
    expect(sql.split('\n').map((line) => line.split(' ')[0])).toEqual([
      'select',
      'from',
      'left',
      'where',
      'order',
      'limit',
    ]);
    expect(sql.replaceAll('\n', ' ')).toBe(longSql('authors'));
  });

  test('a plan that came later is shown with its index, and is no sighting', async () => {
    const page = await openFinding(1);
    const seenAt = asShown(NEW_MS + 7000);
    expect(await page.texts('Finding')).toMatchObject([
      { Seen: '1', 'First seen': seenAt, 'Last seen': seenAt },
    ]);
    expect(await page.rows('Why it is slow')).toEqual([
      { note: PLAN['plan.note'], index: PLAN['plan.index'] },
    ]);
    await expectToBeDrawn(page, 'big-slow-query');
    const drawn = await page.draw((tab) => tab.getByRole('gridcell').allInnerTexts());
    expect(drawn.map((text) => text.trim())).toContain(PLAN['plan.text']);
  });

  test('an index is no longer advised once a newer plan does without', async () => {
    const tags = { service: 'mended', location: GRAPHQL, kind: 'slow_query', fingerprint: 'orders' };
    const later = { 'plan.text': 'Index Scan on orders', 'plan.note': 'Uses an index.' };
    await store(
      influx,
      [PLAN, later].map((plan) => newer('findings', tags, { count: 1, ...plan })),
    );
    const page = openByTags(tags);
    expect(await page.rows('Why it is slow')).toEqual([{ note: 'Uses an index.', index: null }]);
  });

  test('the loops under its line are listed, and each opens with the others below it', async () => {
    const page = await openFinding(2);
    const loops = await page.rows('Loops under the same line');
    expect(loops).toHaveLength(LOOPS);
    expect(loops).toContainEqual(
      expect.objectContaining({ about: longSql('table_0'), under: LOOP_LINE, seen: 2, total: 15 }),
    );
    await expectToBeDrawn(page, 'big-loops');
    const other = await page.click('Loops under the same line', 1, 'Query or call');
    expect(await other.rows('Query or call')).toEqual([{ about: longSql('table_19') }]);
    expect(await other.rows('Loops under the same line')).toEqual(loops);
  });

  const statements = [
    'SELECT a FROM t1',
    'select count(*) from b',
    'select nextval(?)',
    'INSERT INTO b',
    'update b',
    '',
  ];

  test.each(FINDING_KINDS)('$kind gets each of its fixes, as in the report', async ({ kind, fixes }) => {
    const hints = new Set(['', ...fixes.map(({ hint = '' }) => hint)]);
    // Of two occurrences, how many had the same values each time.
    const cases = [...hints].flatMap((hint) =>
      statements.flatMap((sql) => [1, 2].map((runs) => ({ hint, sql, runs }))),
    );
    const byFix = new Map(
      cases.toReversed().map((each) => [fixOf(kind, { ...each, identical: each.runs === 2 }), each]),
    );
    expect(new Set(byFix.keys())).toEqual(new Set(fixes.map(({ text }) => text)));
    const tags = { service: 'fixes', location: OLD, kind };
    const points = [...byFix.values()].flatMap(({ hint, sql, runs }, index) => {
      const fields = { count: 2, ...(sql && { sql }) };
      const series = { ...tags, fingerprint: `f${index}` };
      const details = { 'runs.identical': runs, ...(hint && { 'finding.hint': hint }) };
      return [older('findings', series, fields), newer('findings', series, { ...fields, ...details })];
    });
    await store(influx, points);
    for (const [index, Fix] of [...byFix.keys()].entries()) {
      expect(await openByTags({ ...tags, fingerprint: `f${index}` }).texts('Fix')).toEqual([{ Fix }]);
    }
  });

  test('a finding that has only older points gets the usual fix, whatever digits its SQL has', async () => {
    const tags = { service: 'older', location: OLD, kind: 'n_plus_one', fingerprint: 'f' };
    const sql = 'SELECT a FROM t1';
    await store(influx, [older('findings', tags, { count: 2, sql })]);
    expect(await openByTags(tags).texts('Fix')).toEqual([{ Fix: fixOf('n_plus_one', { sql }) }]);
  });

  test('a finding with no query shows its subject', async () => {
    const tags = { service: 'calls', location: OLD, kind: 'repeated_call', fingerprint: 'f' };
    const subject = 'GET api.example.com';
    await store(influx, [newer('findings', tags, { count: 1, sum_ms: 9, 'finding.subject': subject })]);
    const list = open('findings', { service: ['calls'] });
    expect(await list.texts('Findings')).toMatchObject([{ 'Query or call': subject }]);
    const page = await list.click('Findings', 0, 'Query or call');
    expect(await page.rows('Query or call')).toEqual([{ about: subject }]);
    expect(await page.texts('Finding')).toMatchObject([{ Identical: 'No' }]);
  });
});

describe("a big app's data", () => {
  test("a list does not pass off a subquery's table as the query's", async () => {
    const sql = `SELECT id, (SELECT count(*) FROM orders WHERE book_id = books.id) AS sold FROM books ${'JOIN b '.repeat(9)}`;
    const tags = { service: 'nested', location: OLD, kind: 'slow_query', fingerprint: 'f' };
    await store(influx, [newer('findings', tags, { count: 1, sum_ms: 1, sql })]);
    const rows = await open('findings', { service: ['nested'] }).texts('Findings');
    expect(rows).toMatchObject([{ 'Query or call': `${sql.slice(0, 80)}…` }]);
  });

  test('a list shows what matters of long SQL and a deep path', async () => {
    expect((await open('findings').texts('Findings'))[0]).toMatchObject({
      'Query or call': 'select … from "public"."authors" … where "t1"."owner_id" = ? order by "t1"."ord" …',
      'Call site': 'apply.js:412 in @big-cms/database',
    });
  });

  test.each(['overview', 'route', 'queries', 'findings', 'jobs'])(
    '%s is drawn within the screen',
    async (view) => {
      const page = open(view);
      await expectSoundPanels(page);
      await expectToBeDrawn(page, `big-${view}`);
    },
  );
});
