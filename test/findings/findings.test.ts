import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { normalizeSql } from '@acme/sql';
import { describe, expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { lineOf } from '../drivers/lines.ts';
import { projectDirectory } from '../drivers/project.ts';
import { startApp } from '../support/app.ts';
import { storedRows, storedSpans } from '../support/stored.ts';

const SHOP = new URL('fixtures/shop.cjs', import.meta.url);
const SERVE = new URL('../drivers/fixtures/serve.cjs', import.meta.url);
const BOOKS = 'SELECT title FROM books WHERE author_id = ?';
const HOUR_MS = 3_600_000;

const databaseNamed = useDatabases();
const site = (mark: string) => `src/shop.cjs:${lineOf(SHOP, mark)}`;

/** Requests the paths in turn, with `config` as the app's config file. */
async function visit(paths: string[], config = {}, env = {}) {
  const directory = projectDirectory({
    'src/shop.cjs': readFileSync(SHOP, 'utf8'),
    'src/serve.cjs': readFileSync(SERVE, 'utf8'),
    'acme-otel.config.cjs': `module.exports = ${JSON.stringify(config)};`,
  });
  const { url } = await databaseNamed('postgres');
  const app = await startApp(join(directory, 'src/shop.cjs'), { env: { DATABASE_URL: url, ...env } });
  const answers = [];
  try {
    for (const path of paths) answers.push(await (await fetch(app.url + path)).json());
  } finally {
    await app.stop();
  }
  const findings = (await storedRows(app, 'findings')).sort((a, b) =>
    `${a.location} ${a.sql}`.localeCompare(`${b.location} ${b.sql}`),
  );
  return {
    answers,
    loops: findings.filter(({ kind }) => kind === 'n_plus_one'),
    slow: findings.filter(({ kind }) => kind === 'slow_query'),
    queries: await storedRows(app, 'sql_queries'),
    samples: (await storedSpans(app)).filter(({ kind }) => kind === 'request'),
  };
}

const locationsOf = (rows) => rows.map(({ location }) => location);

describe('an N+1', () => {
  test('starts at five runs, and names its worst count, its time and a sampled request', async () => {
    const { loops, queries, samples } = await visit(['/loop/5', '/loop/41', '/other/4', '/other/4']);
    expect(loops).toMatchObject([
      { location: 'GET /loop', sql: BOOKS, call_site: site('loop'), count: 2, max_repeats: 41 },
    ]);
    expect(loops[0].sum_ms).toBeGreaterThan(0);
    expect(loops[0].sum_ms).toBeLessThan(
      queries.find(({ location }) => location === 'GET /loop').sum_ms + 0.01,
    );
    expect(samples).toContainEqual(
      expect.objectContaining({ location: 'GET /loop', request_id: loops[0].request_id }),
    );
  });

  test('is found in jobs, writes and SQL with literals, but not in transaction statements or pings', async () => {
    const { loops } = await visit(['/inJob/6', '/literals/6', '/writes/6', '/transactions/6']);
    expect(loops).toMatchObject([
      { location: 'GET /literals', call_site: site('literals'), max_repeats: 6 },
      { location: 'GET /writes', call_site: site('delete'), max_repeats: 6 },
      { location: 'GET /writes', call_site: site('insert'), max_repeats: 6 },
      { location: 'restock', call_site: site('loop'), max_repeats: 6 },
    ]);
  });

  test('is named after the Promise.all that starts builders, and five lines that call a helper are none', async () => {
    const { loops } = await visit(['/builders/1', '/helper/1']);
    expect(loops).toMatchObject([{ call_site: site('all'), max_repeats: 5 }]);
  });

  test('from two loops over one query is one finding, at the longer loop', async () => {
    const { loops } = await visit(['/twoLoops/3', '/twoLoops/6']);
    expect(loops).toMatchObject([{ call_site: site('other loop'), count: 1, max_repeats: 13 }]);
  });

  test('has a threshold that can be set overall and by location', async () => {
    const config = { thresholds: { repeats: 3 }, locations: { 'GET /report': { repeats: 10 } } };
    const { loops } = await visit(['/loop/2', '/loop/3', '/report/9', '/report/10'], config);
    expect(loops).toMatchObject([
      { location: 'GET /loop', count: 1, max_repeats: 3 },
      { location: 'GET /report', count: 1, max_repeats: 10 },
    ]);
  });
});

describe('allowRepeats', () => {
  test('as a function silences the loop inside it and no other, and the queries still count', async () => {
    const paths = ['/allowed/6', '/allowedLazy/6', '/allowedThenNot/6', '/allowedBesideNot/6'];
    const { answers, loops, queries } = await visit([...paths, '/allowedFails/1', '/allowedPromise/1']);
    expect(loops).toMatchObject([
      { location: 'GET /allowedBesideNot', call_site: site('other loop'), max_repeats: 6 },
      { location: 'GET /allowedThenNot', call_site: site('other loop'), max_repeats: 6 },
    ]);
    expect(queries.reduce((sum, { count }) => sum + count, 0)).toBe(6 + 6 + 26 + 26 + 1);
    expect(answers[0].result).toBe(6);
    expect(answers.slice(-2).map(({ error }) => error)).toEqual([
      'relation "missing" does not exist',
      'allowRepeats takes the function that runs the loop.',
    ]);
  });

  const paths = ['/literals/6', '/loop/6', '/other/6'];
  test.each([
    ['a location', 'GET /loop', ['GET /literals', 'GET /other']],
    ['a pattern', 'GET /l*', ['GET /other']],
    ['a call site', site('other loop'), ['GET /literals', 'GET /loop']],
    ['a file', 'src/shop.cjs', []],
    ['a table', 'books', ['GET /literals']],
    ['masked SQL', BOOKS, ['GET /literals']],
    ['a fingerprint', normalizeSql(BOOKS).fingerprint, ['GET /literals']],
  ])('as a setting takes %s', async (_kind, entry, left) => {
    expect(locationsOf((await visit(paths, { allowRepeats: [entry] })).loops)).toEqual(left);
  });

  test('as a variable takes a list', async () => {
    const { loops } = await visit(paths, {}, { ACME_OTEL_ALLOW_REPEATS: 'authors, GET /other' });
    expect(locationsOf(loops)).toEqual(['GET /loop']);
  });
});

describe('a slow query', () => {
  test('starts at 100 ms, and names its line', async () => {
    const { slow } = await visit(['/nap/102', '/nap/102']);
    expect(slow).toMatchObject([{ sql: 'SELECT pg_sleep(?)', call_site: site('nap'), count: 2 }]);
    expect(slow[0].sum_ms).toBeGreaterThanOrEqual(200);
  });

  test('has a threshold that can be set overall and by location', async () => {
    const config = {
      thresholds: { slowQueryMs: 10 },
      locations: { 'GET /export': { slowQueryMs: HOUR_MS } },
    };
    const { slow } = await visit(['/nap/15', '/export/120'], config);
    expect(locationsOf(slow)).toEqual(['GET /nap']);
  });

  test('does not make the query that waits for its connection slow', async () => {
    const { slow } = await visit(['/behindNap/1600'], { thresholds: { slowQueryMs: 1500 } });
    expect(slow).toMatchObject([{ call_site: site('nap') }]);
  });
});

describe('a slow request', () => {
  const times = (count: number, path: string) => Array.from({ length: count }, () => path);
  const countAt = (samples, location: string) => locationsOf(samples).filter((at) => at === location).length;

  test('is kept as a sample from 500 ms, when there is no room for ordinary ones', async () => {
    const { samples } = await visit([...times(3, '/wait/505'), '/loop/1'], { samplesPerSecond: 0 });
    expect(countAt(samples, 'GET /wait')).toBe(3);
  });

  test('has a threshold that can be set overall and by location', async () => {
    const config = {
      samplesPerSecond: 0,
      thresholds: { slowRequestMs: 20 },
      locations: { 'GET /download': { slowRequestMs: HOUR_MS } },
    };
    const { samples } = await visit([...times(4, '/wait/25'), ...times(4, '/download/25')], config);
    expect(locationsOf(samples)).toEqual(times(4, 'GET /wait'));
  });
});
