// What monitoring costs real open-source servers from a cold start, and whether its findings there are right.
// Run with: npm run bench:apps [-- --apps strapi --set-ups plain,ours --trials 1 --warm 0 --node PATH --profile]
import { mkdirSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { CACHE, ROOT } from '../support/paths.ts';
import { startPostgres } from '../support/postgres.ts';
import { provideProgram } from '../support/programs.ts';
import { runCommand } from '../support/run-command.ts';
import { install } from './apps/install.ts';
import { judgeCost } from './apps/judge-cost.ts';
import { judgeFindings } from './apps/judge-findings.ts';
import { strapi } from './apps/strapi.ts';
import { runTrial, SET_UPS } from './apps/trial.ts';
import { vendure } from './apps/vendure.ts';
import { printVerdicts, type Verdict } from './overhead/figures.ts';
import { namesIn, refuse, useRunDirectory, wholeNumberIn } from './overhead/run.ts';

const APPS = [strapi, vendure];
const APP_NAMES = APPS.map(({ name }) => name);

const { values } = parseArgs({
  options: {
    apps: { type: 'string', default: APP_NAMES.join() },
    'set-ups': { type: 'string', default: Object.keys(SET_UPS).join() },
    node: { type: 'string' },
    trials: { type: 'string', default: '3' },
    warm: { type: 'string', default: '3' },
    profile: { type: 'boolean', default: false },
  },
});
const appNames = namesIn('--apps', values.apps, APP_NAMES);
const names = namesIn('--set-ups', values['set-ups'], Object.keys(SET_UPS));
const trials = wholeNumberIn('--trials', values.trials, 1);
const warmStretches = wholeNumberIn('--warm', values.warm, 0);

for (const advice of (['postgres', 'node'] as const).flatMap(provideProgram)) console.error(advice);
// It looks for Node 24 as it loads.
const { NODE_24 } = await import('../support/nodes.ts');
const node = values.node ?? NODE_24?.path ?? refuse('There is no Node 24 here. Name a binary with --node.');
const version = await runCommand(node, ['--version'], {}).catch(() =>
  refuse(`--node takes the path of a Node binary, and ${node} does not run.`),
);

useRunDirectory();
const postgres = await startPostgres();
const verdicts: Record<string, Verdict[]> = {};
for (const app of APPS.filter(({ name }) => appNames.includes(name))) {
  const { name } = app;
  const folder = await install(name);
  const results = join(CACHE, 'bench-results', name);
  rmSync(results, { recursive: true, force: true });
  mkdirSync(results, { recursive: true });

  const plan = { app, folder, results, node, names, warmStretches, serverUrl: postgres.url };
  const outcomes = [];
  for (let trial = 1; trial <= trials; trial++) {
    console.error(`${name}: trial ${trial} of ${trials}…`);
    outcomes.push(await runTrial({ ...plan, isLast: trial === trials, profile: values.profile }));
  }
  const { sent, statements } = outcomes[trials - 1];
  verdicts[name] = [
    ...judgeCost(
      `${name} on Node ${version.trim()}`,
      outcomes.map(({ costs }) => costs),
    ),
    ...(statements ? await judgeFindings({ name, folder, results, sent, statements }) : []),
  ];
  console.log(`\nThe store, the reports and any profiles are in ${relative(ROOT, results)}.`);
}
await postgres.stop();
process.exitCode = printVerdicts('app', verdicts) ? 0 : 1;
