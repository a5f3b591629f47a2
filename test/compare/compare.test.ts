import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Point } from '@acme/schema';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { STORES, type Store, startDashboard } from '../dashboard/rig.ts';
import { MINUTE_MS, point, times } from '../stores/points.ts';
import { startApp } from '../support/app.ts';
import { runCli } from '../support/cli.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { LOOP, pointsOf, type Request } from './traffic.ts';

const NOW_MS = Date.now();
const SAVED_BY_RELEASE = join(import.meta.dirname, 'fixtures/format-1-report.json');
const QUICK = { ms: 10, runs: 1 };

function release(
  service: string,
  version: string,
  minutesAgo: number,
  routes: Record<string, Request[]>,
  isTagged = true,
): Point[] {
  const timeMs = NOW_MS - minutesAgo * MINUTE_MS;
  const source = isTagged ? { service, 'service.version': version } : { service };
  return [
    point('starts', timeMs, source, { version, format: isTagged ? 2 : 1 }),
    ...Object.entries(routes).flatMap(([location, requests]) => pointsOf(timeMs, source, location, requests)),
  ];
}

const hundred = (request: Request): Request[] => times(100, () => request);
const GOOD = {
  'GET /authors': hundred(QUICK),
  'GET /sales': hundred(QUICK),
  'POST /pay': hundred(QUICK),
  'GET /old': hundred({ ms: 10, runs: 9 }),
};
const BAD = {
  'GET /authors': hundred({ ms: 10, runs: 40 }),
  'GET /sales': hundred({ ms: 80, runs: 1 }),
  'POST /pay': times(100, (index) => ({ ...QUICK, hasFailed: index < 30 })),
  'GET /old': hundred(QUICK),
  'GET /rare\u001b[2J\nforged': [{ ms: 500, runs: 50 }],
};
const POINTS = [
  ...release('shop', 'f00d', 50, BAD, false),
  ...release('shop', 'e1d0', 40, GOOD, false),
  ...release('shop', 'c0de', 30, GOOD),
  ...release('shop', 'bad', 20, BAD),
  // A process of the old version restarts in the middle of the deploy.
  ...release('shop', 'c0de', 10, {}),
  ...release('blog', '1.0.0', 20, { 'GET /authors': times(3, () => QUICK) }),
  ...release('blog', '1.1.0', 10, { 'GET /authors': times(3, () => ({ ms: 90, runs: 9 })) }),
];

describe.each(STORES)('from $name', ({ open }) => {
  let store: Store;
  const compare = (...args: string[]) => runCli(['compare', ...args], { env: store.env });
  const json = async (...args: string[]) => {
    const { code, stdout, stderr } = await compare('--json', ...args);
    expect(stderr).toBe('');
    return { code, ...JSON.parse(stdout) };
  };

  beforeAll(async () => {
    store = await open();
    await store.write(POINTS);
    return () => store.stop();
  });

  test('the last two versions are compared, and each change has its query and line', async () => {
    const { code, ...comparison } = await json('--service', 'shop');
    const query = { sql: LOOP.sql, callSite: LOOP.call_site };
    expect(code).toBe(1);
    expect(comparison).toMatchObject({
      verdict: 'regression',
      base: { name: 'c0de', count: 400 },
      head: { name: 'bad', count: 401 },
      newFindings: [
        { location: 'GET /authors', ...query, doubt: '' },
        { location: expect.stringContaining('/rare'), doubt: expect.stringContaining('too seldom') },
      ],
      goneFindings: [{ location: 'GET /old', ...query, doubt: '' }],
      tooLittleTraffic: [{ base: 0, head: 1 }],
    });
    expect(comparison.changes.toSorted((a, b) => a.location.localeCompare(b.location))).toMatchObject([
      {
        location: 'GET /authors',
        measure: 'queriesPerRequest',
        base: 2,
        head: 41,
        causes: [{ ...query, base: 1, head: 40 }],
      },
      { location: 'GET /old', measure: 'queriesPerRequest', isRegression: false },
      {
        location: 'GET /sales',
        measure: 'p50',
        isRegression: true,
        causes: [{ ...query, base: 5, head: 40 }],
      },
      {
        location: 'POST /pay',
        measure: 'errorRate',
        head: 0.3,
        causes: [{ subject: 'TypeError', callSite: 'src/pay.js:9' }],
      },
    ]);

    const dashboard = await startDashboard(store.env);
    onTestFinished(() => dashboard.stop());
    expect(await dashboard.load('compare', { range: '1h', service: 'shop' })).toMatchObject({
      choices: ['f00d', 'e1d0', 'c0de', 'bad'],
      comparison,
    });
  });

  test('the text ends with the verdict, and stored text forges no line', async () => {
    const { stdout } = await compare('--head', 'bad');
    expect(stdout).toContain(
      `GET /authors: queries per request 2 → 41\n    ${LOOP.sql}\n      1 → 40 runs per request, from src/books.js:27`,
    );
    expect(stdout).toMatch(
      /\nRegression. Against c0de, bad has 1 new finding and 3 worse routes or jobs.\n$/,
    );
    expect(stdout).not.toMatch(/^forged/m);
    expect(stdout).not.toContain('\u001b');
  });

  test('points of format 1 belong to the version that their host had started', async () => {
    expect(await json('--head', 'c0de')).toMatchObject({
      code: 0,
      verdict: 'pass',
      base: { name: 'e1d0', count: 400 },
      changes: [],
    });
    expect(await json('--base', 'e1d0', '--head', 'f00d')).toMatchObject({ code: 1, head: { count: 401 } });
  });

  test('three requests are too little traffic, and no regression', async () => {
    expect(await json('--service', 'blog')).toMatchObject({
      code: 0,
      verdict: 'too_little_traffic',
      judged: 0,
    });
  });

  test.each([
    [[], 'Several services could be meant (shop, blog)'],
    [
      ['--base', '9.9'],
      'Version "9.9" has no traffic in this time range: shop has f00d, e1d0, c0de, bad; blog has 1.0.0, 1.1.0.',
    ],
    [['--service', 'blog', '--since', '15m'], 'There are no two versions to compare'],
  ])('%j exits with 2 and names what the store has', async (args, message) => {
    expect(await compare(...args)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('two versions that run at once on one host stay apart, and a saved report is a side', async () => {
    const run = async (version: string, loop: string) => {
      const env = {
        ...store.env,
        OTEL_RESOURCE_ATTRIBUTES: `service.name=live,service.version=${version}`,
        LOOP: loop,
      };
      const app = await startApp(new URL('fixtures/library.cjs', import.meta.url), { env });
      onTestFinished(() => app.stop());
      return app;
    };
    const apps = await Promise.all([run('1.0.0', ''), run('1.0.1', ''), run('1.1.0', 'yes')]);
    for (let round = 0; round < 40; round++) {
      await Promise.all(apps.map(async ({ url }) => (await fetch(`${url}/authors`)).text()));
    }
    await Promise.all(apps.map((app) => app.stop()));

    const loop = {
      sql: 'SELECT title FROM books WHERE author_id = ?',
      callSite: 'compare/fixtures/library.cjs:13',
    };
    const worse = {
      code: 1,
      head: { count: 40 },
      newFindings: [{ location: 'GET /authors', ...loop, doubt: '' }],
    };
    const more = expect.objectContaining({
      measure: 'queriesPerRequest',
      base: 2,
      head: 9,
      causes: [expect.objectContaining(loop)],
    });
    for (const base of ['1.0.0', SAVED_BY_RELEASE]) {
      const against = async (head: string) => {
        const comparison = await json('--service', 'live', '--base', base, '--head', head);
        // A busy machine may stall a request, which is listed and does not count.
        return { ...comparison, newFindings: comparison.newFindings.filter(({ doubt }) => !doubt) };
      };
      expect(await against('1.1.0')).toMatchObject({
        ...worse,
        base: { count: 40 },
        changes: expect.arrayContaining([more]),
      });
      expect(await against('1.0.1')).toMatchObject({ code: 0, verdict: 'pass', newFindings: [] });
    }
  });
});

describe('a file', () => {
  const saved = (content: string | Buffer): string => {
    const file = join(tempDirectory('saved'), 'base.json');
    writeFileSync(file, content);
    return file;
  };

  test('against itself passes, and needs no store', async () => {
    const env = { INFLUX_URL: 'not a URL' };
    const result = await runCli(['compare', '--base', SAVED_BY_RELEASE, '--head', SAVED_BY_RELEASE], { env });
    expect(result).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringContaining('\nNo regression.'),
    });
  });

  test.each([
    ['is missing', () => 'nowhere.json', 'no such file'],
    ['is the text of a report', () => saved('Activity in the last 1h'), 'it is not JSON'],
    [
      'is other JSON, in UTF-16',
      () => saved(Buffer.from('\ufeff{"name":"shop"}', 'utf16le')),
      'routes is not a list',
    ],
    [
      'has a wrong value',
      () => saved('{"routes":[{"location":"GET /","count":-1}]}'),
      'routes[0].count is not a number from 0',
    ],
  ])('that %s exits with 2 and says so', async (_, file, message) => {
    const result = await runCli(['compare', '--base', file()]);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});
