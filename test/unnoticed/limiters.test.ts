import { copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runApp } from '../support/app.ts';
import { NODES } from '../support/nodes.ts';
import { fixture } from './fixture.ts';
import { projectIn } from './project.ts';

test.each(NODES)(
  'on $name, a task that waits in a shared queue runs in its own job, and the app sees no other change',
  async (node) => {
    const runs = await Promise.all([
      runApp(fixture('limiters.mjs'), { node, flag: 'none' }),
      runApp(fixture('limiters.mjs'), { node, env: { ACME_OTEL_QUIET: '1' } }),
    ]);
    expect(runs.map(({ stderr }) => stderr)).toEqual(['', '']);
    const [plain, monitored] = runs.map(({ stdout }) => JSON.parse(stdout));
    expect(monitored).toEqual({ seen: plain.seen, strays: [], jobsKnown: true });
  },
);

test.each(NODES)('on $name, so does one in p-limit 4, which is an ES module', async (node) => {
  const project = projectIn('unnoticed', ['p-limit']);
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(fixture('../node_modules/p-limit4'), join(project, 'node_modules/p-limit'));
  copyFileSync(fixture('p-limit-4.mjs'), join(project, 'app.mjs'));
  const app = await runApp(join(project, 'app.mjs'), { node, env: { ACME_OTEL_QUIET: '1' } });
  expect(app).toMatchObject({ stdout: 'a,b,c\n', stderr: '' });
});
