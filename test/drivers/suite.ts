// What every driver and ORM must do. A stack is a file in fixtures/stacks, whose functions are routes.
import { cpSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { NODES, type NodeBinary } from '../support/nodes.ts';
import { storedRows, storedSpans } from '../support/stored.ts';
import { type DatabaseName, useDatabases } from './databases.ts';
import { lineOf } from './lines.ts';
import { projectDirectory } from './project.ts';
import { NOTHING_IS_SLOW } from './thresholds.ts';

export interface Stack {
  name: string;
  file: string;
  database: DatabaseName;
  /** Loaded by `require` or `import`, and passed to the file. */
  packages: string[] | ((extension: string) => Promise<string[]>);
  /** An ES module is reached only in an app that depends on it. */
  dependency?: string;
  nodes?: (NodeBinary | undefined)[];
  /** A further pairing of an ORM and a driver that each run in every format elsewhere. */
  once?: boolean;
}

const REQUESTS_PER_STYLE = 20;
const fixture = (path: string) => new URL(`fixtures/${path}`, import.meta.url);

const table = (name: string) => expect.toBeOneOf([name, `public.${name}`]);

function entryOf({ dependency }: Stack, entry: string): URL | string {
  if (!dependency) return fixture(entry);
  const project = projectDirectory({
    'package.json': JSON.stringify({ dependencies: { [dependency]: '*' } }),
  });
  cpSync(fixture(''), join(project, 'drivers/fixtures'), { recursive: true });
  return join(project, 'drivers/fixtures', entry);
}

async function drive(stack: Stack, entry: string, node: NodeBinary, database) {
  const packages = Array.isArray(stack.packages) ? stack.packages : await stack.packages(extname(entry));
  const env = { DATABASE_URL: database.url, ACME_OTEL_SAMPLES_PER_SECOND: '1000', ...NOTHING_IS_SLOW };
  const app = await startApp(entryOf(stack, entry), { node, args: [stack.file, ...packages], env });
  const get = async (route: string, n = 0) =>
    (await fetch(`${app.url}/${route}/${n}`, { headers: { 'x-request-id': `${route}-${n}` } })).json();
  try {
    await database.takeCount?.();
    const routes: string[] = (await get('routes')).result;
    const styles = routes.filter((route) => route.startsWith('by'));
    const answers = {};
    for (const route of routes.filter((each) => !styles.includes(each))) {
      for (let n = 1; n <= (route === 'slowReader' ? 1 : 3); n++) answers[route] = await get(route, n);
    }
    const load = Array.from({ length: REQUESTS_PER_STYLE }, (_, index) =>
      styles.map((style) => ({ id: `${style}-${index + 1}`, result: index + 1 })),
    ).flat();
    const loadAnswers = await Promise.all(load.map(({ id, result }) => get(id.split('-')[0], result)));
    await app.stop();
    const [findings, queries, spans] = await Promise.all([
      storedRows(app, 'findings'),
      storedRows(app, 'sql_queries'),
      storedSpans(app),
    ]);
    const serverCount = await database.takeCount?.();
    return { answers, load, loadAnswers, findings, queries, spans, serverCount, stderr: app.stderr };
  } finally {
    await app.stop('SIGKILL');
  }
}

function describeRun(stack: Stack, start: () => ReturnType<typeof drive>): void {
  let run: Awaited<ReturnType<typeof drive>>;
  beforeAll(async () => {
    run = await start();
  });
  const file = `stacks/${stack.file}.cjs`;
  const site = (mark: string) => `drivers/fixtures/${file}:${lineOf(fixture(file), mark)}`;
  const at = (rows, route: string) => rows.filter(({ location }) => location === `GET /${route}`);
  const loop = (mark: string) => ({ kind: 'n_plus_one', call_site: site(mark), count: 3, max_repeats: 6 });

  test.each(['loop', 'parallel'])('the %s route has one N+1, with its file and line', (route) => {
    expect(at(run.findings, route)).toMatchObject([loop(route)]);
    expect(at(run.queries, route)).toMatchObject([
      { db_table: table('books'), count: 18, rows: 90, errors: 0 },
    ]);
  });

  test('a read and a write that take turns are two N+1s', () => {
    const bySql = (rows) => at(rows, 'interleaved').sort((a, b) => a.sql.localeCompare(b.sql));
    expect(bySql(run.findings)).toMatchObject([loop('read'), loop('write')]);
    expect(bySql(run.queries)).toMatchObject([
      { operation: 'SELECT', count: 18 },
      { operation: 'UPDATE', db_table: table('authors'), count: 18, rows: 18 },
    ]);
  });

  test('eager loading, and five lines that run one query, are no N+1', () => {
    expect(at(run.queries, 'fiveLines')).toMatchObject([{ count: 15 }]);
    expect(at(run.queries, 'eager')).not.toEqual([]);
    const flagged = new Set(run.findings.map(({ location }) => location));
    expect([...flagged].sort()).toEqual(['GET /interleaved', 'GET /loop', 'GET /parallel']);
  });

  test('transaction statements are not counted as queries', () => {
    expect(run.answers.transactions).toEqual({ id: 'transactions-3' });
    expect(at(run.queries, 'transactions')).toEqual([]);
  });

  test('a failed query reaches the app, and counts as an error', () => {
    expect(Object.keys(run.answers).filter((route) => run.answers[route].error)).toEqual(['broken']);
    expect(run.answers.broken.error).toContain('missing');
    expect(at(run.queries, 'broken')).toMatchObject([{ count: 3, errors: 3, db_table: table('missing') }]);
  });

  test('under load on a pool of one, each query is charged to its own request in every calling style', () => {
    expect(run.loadAnswers).toEqual(run.load);
    // Request n asks for n books, so the rows tell whose query it was.
    const rowsOf = (id: string) =>
      run.spans
        .filter(({ kind, request_id }) => kind === 'sql' && request_id === id)
        .reduce((sum, { rows }) => sum + rows, 0);
    expect(run.load.filter(({ id, result }) => rowsOf(id) !== result).map(({ id }) => id)).toEqual([]);
  });

  test('every query has a line in the app, and no value is stored', () => {
    const strays = run.queries.filter(({ call_site }) => !call_site?.includes(`${file}:`));
    expect(strays.map(({ location, sql, call_site }) => [location, sql, call_site])).toEqual([]);
    expect(JSON.stringify([run.queries, run.findings, run.spans])).not.toContain('secret');
    expect(run.stderr.match(/\[acme-otel\].*/g).slice(1)).toEqual([]);
  });

  if (stack.database !== 'sqlite') {
    test("the count of queries equals the server's own", () => {
      const ours = run.queries.filter(({ sql }) => sql.includes('books'));
      expect(ours.reduce((sum, { count }) => sum + count, 0)).toBe(run.serverCount);
    });
  }

  if (readFileSync(fixture(file), 'utf8').includes('slowReader')) {
    test("the time that the app spends on a cursor's rows is not the query's", () => {
      const [request] = at(run.spans, 'slowReader').filter(({ kind }) => kind === 'request');
      const [query] = at(run.queries, 'slowReader');
      expect(query).toMatchObject({ count: 1, rows: 30 });
      expect(request.duration_ms - query.sum_ms).toBeGreaterThan(350);
    });
  }
}

export function describeStacks(stacks: Stack[]): void {
  const databaseNamed = useDatabases();
  describe.each(stacks)('$name', (stack) => {
    const [oldest, ...newer] = (stack.nodes ?? NODES).filter((node) => node !== undefined);
    const runs = [
      { format: 'CommonJS', entry: 'app.cjs', node: oldest },
      ...[oldest, ...newer].map((node) => ({ format: 'ESM', entry: 'app.mjs', node })),
    ].filter(({ node }, index) => node && (!stack.once || index === 1));
    describe.each(runs.map((run) => [run.format, run.node.name, run]))(
      'in %s on %s',
      (_format, _name, { entry, node }) => {
        describeRun(stack, async () => drive(stack, entry, node, await databaseNamed(stack.database)));
      },
    );
  });
}
