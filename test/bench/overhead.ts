// What monitoring costs an app, beside stock OpenTelemetry and dd-trace.
// Run with: npm run bench [-- --only five,paced --node 24 --rounds 9 --shorten 10 --second-build DIST --profile]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import pg from 'pg';
import { startInflux } from '../support/influx.ts';
import type { NodeBinary } from '../support/nodes.ts';
import { startPostgres } from '../support/postgres.ts';
import { provideProgram } from '../support/programs.ts';
import { freeAppCore } from './overhead/cores.ts';
import { printVerdicts, type Verdict } from './overhead/figures.ts';
import { PARTS } from './overhead/parts.ts';
import { namesIn, useRunDirectory, wholeNumberIn } from './overhead/run.ts';
import { placeSecondBuild } from './overhead/second-build.ts';

const { values } = parseArgs({
  options: {
    only: { type: 'string', default: Object.keys(PARTS).join() },
    node: { type: 'string' },
    rounds: { type: 'string', default: '5' },
    shorten: { type: 'string', default: '1' },
    'second-build': { type: 'string' },
    profile: { type: 'boolean', default: false },
  },
});
const parts = namesIn('--only', values.only, Object.keys(PARTS));
const rounds = wholeNumberIn('--rounds', values.rounds, 1);
const shorten = wholeNumberIn('--shorten', values.shorten, 1);
const secondBuild = values['second-build'] && placeSecondBuild(values['second-build']);
for (const advice of (['influxd', 'postgres', 'node'] as const).flatMap(provideProgram))
  console.error(advice);
// It looks for Node 24 as it loads.
const { NODES } = await import('../support/nodes.ts');
const known = NODES.map(({ major }) => String(major));
const majors = namesIn('--node', values.node ?? known.join(), known);
const nodes = NODES.filter(({ major }) => majors.includes(String(major)));

if (!freeAppCore()) console.error('Without taskset and a second core, the figures are noisier.');
useRunDirectory();
const [influx, postgres] = await Promise.all([startInflux(), startPostgres()]);
const client = new pg.Client(postgres.url);
await client.connect();
await client.query(`
  CREATE TABLE authors AS SELECT id, 'Author ' || id AS name FROM generate_series(1, 100) id;
  CREATE TABLE books AS SELECT id, 'Book ' || id AS title, id AS author_id FROM generate_series(1, 100) id;
  CREATE TABLE reviews AS SELECT id AS book_id, id % 5 AS stars FROM generate_series(1, 100) id;
  CREATE TABLE letters AS SELECT id, ${[...'abcdefghij'].map((name) => `id AS ${name}`)} FROM generate_series(1, 100) id;
  CREATE TABLE stock AS SELECT id AS book_id, id AS copies FROM generate_series(1, 100) id`);
await client.end();

console.log(
  `${cpus().length} × ${cpus()[0]?.model}. A range follows the median of ${rounds} interleaved rounds.`,
);
if (shorten > 1 || values.profile) console.log('A shortened or profiled run says nothing about the targets.');

const verdicts: Record<string, Verdict[]> = Object.fromEntries(nodes.map(({ name }) => [name, []]));
async function run(part: string, node: NodeBinary): Promise<void> {
  if (!parts.includes(part)) return;
  const rig = { node, influx, databaseUrl: postgres.url, shorten, secondBuild, profile: values.profile };
  const found = await PARTS[part](rig, rounds);
  verdicts[node.name].push(...found);
}

// Idle processes take next to nothing, so they wait beside the paced load.
const idling = Promise.all(nodes.map((node) => run('idle', node)));
for (const node of nodes) await run('paced', node);
await idling;
for (const node of nodes) {
  for (const part of parts) if (part !== 'idle' && part !== 'paced') await run(part, node);
}
await Promise.all([influx.stop(), postgres.stop()]);
process.exitCode = printVerdicts('node', verdicts) ? 0 : 1;
