import { FINDING_KINDS } from '@acme/findings';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type Influx, startInflux } from '../support/influx.ts';
import { about } from './about.ts';
import { expectSoundPanels, expectToBeDrawn } from './checks.ts';
import { Grafana } from './grafana.ts';
import { Page, type State } from './page.ts';
import { store } from './points.ts';
import * as deploy from './rolling-deploy.ts';

const { FROM_MS, GRAPHQL, JOB, LOOP_LINE, LOOPS, NEW_MS, OLD, PLAN, PUBLISH, TO_MS, longSql, newer } = deploy;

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
        Identical: '33.3%',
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
    expect(loops).toContainEqual(expect.objectContaining({ about: longSql('table_0'), seen: 2, total: 15 }));
    await expectToBeDrawn(page, 'big-loops');
    const other = await page.click('Loops under the same line', 1, 'Query or call');
    expect(await other.rows('Query or call')).toEqual([{ about: longSql('table_19') }]);
    expect(await other.rows('Loops under the same line')).toEqual(loops);
  });

  const statements = [
    'SELECT a FROM b',
    'select count(*) from b',
    'INSERT INTO b',
    'update b',
    'DELETE FROM b',
    '',
  ];

  test.each(FINDING_KINDS)('$kind gets each of its fixes, as in the report', async ({ kind, fixes }) => {
    const hints = new Set(['', ...fixes.map(({ hint = '' }) => hint)]);
    // Of two occurrences: a format 1 point, and some or all with the same values.
    const cases = [...hints].flatMap((hint) =>
      statements.flatMap((sql) => [undefined, 1, 2].map((runs) => ({ hint, sql, runs }))),
    );
    const fixFor = ({ hint, sql, runs }: (typeof cases)[number]): string | undefined =>
      fixes.find(
        (fix) =>
          (fix.sql?.test(sql) ?? true) && (fix.hint ?? hint) === hint && (!fix.identical || runs === 2),
      )?.text;
    const distinct = [
      ...new Map(cases.toReversed().map((each) => [`${fixFor(each)} ${each.runs}`, each])).values(),
    ];
    expect(new Set(distinct.map(fixFor))).toEqual(new Set(fixes.map(({ text }) => text)));
    const tags = { service: 'fixes', location: OLD, kind };
    const points = distinct.map(({ hint, sql, runs }, index) => {
      const fields = {
        ...(sql && { sql }),
        ...(hint && { 'finding.hint': hint }),
        ...(runs && { 'runs.identical': runs }),
      };
      return newer('findings', { ...tags, fingerprint: `f${index}` }, { count: 2, ...fields });
    });
    await store(influx, points);
    for (const [index, each] of distinct.entries()) {
      expect(await openByTags({ ...tags, fingerprint: `f${index}` }).texts('Fix')).toEqual([
        { Fix: fixFor(each) },
      ]);
    }
  });
});

describe("a big app's data", () => {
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
