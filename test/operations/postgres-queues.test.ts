import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useDatabases } from '../drivers/databases.ts';
import { lineOf } from '../drivers/lines.ts';
import { projectDirectory } from '../drivers/project.ts';
import { NOTHING_IS_SLOW } from '../drivers/thresholds.ts';
import { runApp } from '../support/app.ts';
import { NODE_24, NODES } from '../support/nodes.ts';
import { storedRows } from '../support/stored.ts';

const FIXTURE = new URL('fixtures/postgres-queues.cjs', import.meta.url);
const databaseNamed = useDatabases();
const site = (mark: string) => `app.cjs:${lineOf(FIXTURE, mark)}`;

// The latest of both are ES modules, and need Node 22.
const QUEUES = [
  { name: 'pg-boss10', node: NODES[0] },
  { name: 'graphile-worker17', node: NODES[0] },
  { name: 'pg-boss', node: NODE_24 },
  { name: 'graphile-worker', node: NODE_24 },
].filter(({ node }) => node);

test.each(QUEUES)(
  "$name's jobs have their names and findings, and its polls are left out",
  async ({ name, node }) => {
    const database = await databaseNamed('postgres');
    const cwd = projectDirectory({
      'package.json': JSON.stringify({ dependencies: { [name]: '*' } }),
      'app.cjs': readFileSync(FIXTURE, 'utf8'),
    });
    await database.takeCount();
    const env = { DATABASE_URL: database.url, ...NOTHING_IS_SLOW };
    const app = await runApp(join(cwd, 'app.cjs'), {
      node,
      cwd,
      env,
      args: [name, name.replace('pg-', '').replace('-', '_')],
    });
    expect(app, app.stderr).toMatchObject({ code: 0 });

    const jobs = await storedRows(app, 'jobs');
    expect(jobs.map((job) => `${job.location} ${job.count} ${job.query_count} ${job.errors}`).sort()).toEqual(
      ['failing 3 0 3', 'joined 3 3 0', 'looped 3 18 0'],
    );
    expect(await database.takeCount()).toBe(21);
    expect(await storedRows(app, 'findings')).toMatchObject([
      { location: 'looped', call_site: site('loop'), count: 3 },
    ]);
    expect(await storedRows(app, 'errors', ['code.call_site'])).toMatchObject([
      { 'code.call_site': site('throws') },
    ]);
    // All that is left outside the jobs is the app's making of three queues and its adding of nine jobs, and what a
    // worker sends as it migrates, starts or stops.
    const outside = (await storedRows(app, 'sql_queries')).filter(
      ({ location }) => location === 'background',
    );
    const others = outside.filter(
      ({ sql }) => !/create_queue|add_job|pg_notify|INSERT INTO \S+job|FROM \S+\.queue\b/i.test(sql),
    );
    expect(others.filter(({ sql, count }) => count > 1 || !/listen/i.test(sql))).toEqual([]);
  },
);
