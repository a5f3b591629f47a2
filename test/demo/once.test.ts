import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInfluxReader } from '@acme/exporter-influxdb';
import { createSqliteReader } from '@acme/exporter-sqlite';
import type { StoreReader } from '@acme/schema';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ALL_TIME } from '../stores/points.ts';
import type { AppResult } from '../support/app.ts';
import { runCli } from '../support/cli.ts';
import { runDemo } from '../support/demo.ts';
import { freePort } from '../support/free-port.ts';
import { startInflux } from '../support/influx.ts';
import { ROOT } from '../support/paths.ts';
import { startPostgres } from '../support/postgres.ts';
import type { Server } from '../support/server.ts';

function siteOf(file: string, code: string): string {
  const lines = readFileSync(join(ROOT, 'packages/demo', file), 'utf8').split('\n');
  return `${file}:${lines.findIndex((line) => line.includes(code)) + 1}`;
}

const LOOP = siteOf('src/authors.ts', 'WHERE author_id');
const SLOW = siteOf('src/bestsellers.ts', 'pool.query');

describe.each([
  { name: 'with nothing set up', usesServers: false },
  { name: 'with INFLUX_URL and DATABASE_URL', usesServers: true },
])('the demo $name', ({ usesServers }) => {
  const servers: Server[] = [];
  let demo: AppResult;
  let reader: StoreReader;
  let report: Record<string, Record<string, string | number>[]>;

  beforeAll(async () => {
    const [influx, postgres] = usesServers ? await Promise.all([startInflux(), startPostgres()]) : [];
    if (influx && postgres) servers.push(influx, postgres);
    const env = { ...influx?.env, DATABASE_URL: postgres?.url };
    demo = await runDemo(env);
    reader = influx ? createInfluxReader(influx.connection) : createSqliteReader(demo.directory);
    const { stdout } = await runCli(['report', '--json'], { env: { ...env, ACME_OTEL_DIR: demo.directory } });
    report = JSON.parse(stdout);
  });
  afterAll(async () => {
    reader?.close();
    for (const server of servers) await server.stop();
  });

  test('shows the report of its traffic, with the line of the N+1', () => {
    expect(demo.stdout).toContain(reader.description);
    expect(demo.stdout).toContain('N+1: GET /authors runs this query up to 41 times');
    expect(demo.stdout).toContain(`From: ${LOOP}`);
    expect(demo.stdout).toContain('Requests: 100, of which 3 failed');
  });

  test('counts each route with its failures and its queries', () => {
    const rows = report.routes.map((row) => [row.location, [row.count, row.errors, row.queriesPerRequest]]);
    expect(Object.fromEntries(rows)).toEqual({
      'GET /books/:id': [57, 0, 1],
      'GET /books': [20, 0, 1],
      'POST /orders': [10, 0, 2],
      'GET /authors': [6, 0, 42],
      'GET /books/:id/reviews': [3, 3, 1],
      'GET /bestsellers': [2, 0, 1],
      unmatched: [2, 0, 0],
    });
  });

  test('finds its one N+1 and its slow query', () => {
    expect(report.findings.filter(({ kind }) => kind === 'n_plus_one')).toMatchObject([
      { location: 'GET /authors', maxRepeats: 41, count: 6, callSite: LOOP },
    ]);
    expect(report.findings).toContainEqual(
      expect.objectContaining({ kind: 'slow_query', location: 'GET /bestsellers', count: 2, callSite: SLOW }),
    );
  });

  test("finds the job's repeated call and its idle transaction", () => {
    const at = (kind: string, code: string) =>
      expect.objectContaining({ kind, location: 'restock', callSite: siteOf('src/purchase.ts', code) });
    expect(report.findings).toContainEqual(at('repeated_call', '/prices/'));
    expect(report.findings).toContainEqual(at('long_transaction', 'BEGIN'));
  });

  test('records the job, with its calls to the supplier and its custom event', async () => {
    expect(report.jobs).toMatchObject([{ location: 'restock', queue: 'inventory', errors: 0 }]);
    const operations = await reader.rollups({
      measurement: 'operations',
      range: ALL_TIME,
      fields: ['count'],
      where: { location: 'restock' },
      groupBy: ['kind'],
    });
    const runs = report.jobs[0].count;
    const counts = operations.map(({ tags, fields }) => [tags.kind, fields.count]);
    expect(Object.fromEntries(counts)).toEqual({ http: runs * 10, custom: runs });
  });
});

test('the demo fails with advice when DATABASE_URL leads nowhere', async () => {
  const DATABASE_URL = `postgres://postgres@127.0.0.1:${await freePort()}/postgres`;
  await expect(runDemo({ DATABASE_URL })).rejects.toThrow(/DATABASE_URL cannot be used .* Unset it/);
});
