import { expect, test } from 'vitest';
import { runApp } from '../support/app.ts';
import { NODES } from '../support/nodes.ts';
import { fixture } from './fixture.ts';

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
