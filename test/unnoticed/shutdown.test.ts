import { describe, expect, test } from 'vitest';
import { type AppOptions, spawnApp } from '../support/app.ts';
import { NODES } from '../support/nodes.ts';
import { waitForOutput } from '../support/server.ts';
import { storedCount } from '../support/stored.ts';
import { fixture } from './fixture.ts';

async function end(style: string, signal: NodeJS.Signals, options: AppOptions) {
  const app = spawnApp(fixture('shutdown.cjs'), { args: [style], env: { ACME_OTEL_QUIET: '1' }, ...options });
  await waitForOutput(app, /ready/);
  return { app, seen: { ...(await app.stop(signal)), stdout: app.stdout, stderr: app.stderr } };
}

describe.each(NODES)('on $name', (node) => {
  test.each([
    ['nothing', 'SIGUSR2'],
    ['nothing', 'SIGHUP'],
    ['countsLater', 'SIGTERM'],
    ['raisesWithHeldKill', 'SIGUSR2'],
    ['removesAll', 'SIGTERM'],
    ['emitsItself', 'SIGINT'],
    ['signalExit', 'SIGTERM'],
    ['closeWithGrace', 'SIGTERM'],
  ] as const)(
    '%s, then %s: the app ends as it does unmonitored, and nothing is lost',
    async (style, signal) => {
      const [plain, monitored] = await Promise.all([
        end(style, signal, { node, flag: 'none' }),
        end(style, signal, { node }),
      ]);
      expect(monitored.seen).toEqual(plain.seen);
      expect(await storedCount(monitored.app, 'jobs')).toBe(3);
    },
  );
});
