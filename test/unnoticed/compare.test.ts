// The same app, plain and monitored: results, errors and stacks, bytes sent, order of events, rejections and exit.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LIBRARIES } from '@acme/instrumentation';
import { afterAll, describe, expect, test } from 'vitest';
import { prismaClient } from '../drivers/prisma-client.ts';
import { type AppOptions, runApp } from '../support/app.ts';
import { startMariadb } from '../support/mysql.ts';
import { NODES } from '../support/nodes.ts';
import { startPostgres } from '../support/postgres.ts';
import { startRedis } from '../support/redis.ts';
import type { Server } from '../support/server.ts';
import { storedCount } from '../support/stored.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { fixture } from './fixture.ts';
import { projectIn } from './project.ts';
import { ROWS, type Row } from './rows.ts';

const STARTERS = { postgres: startPostgres, mariadb: startMariadb, redis: startRedis };
const servers: Partial<Record<keyof typeof STARTERS, Promise<Server>>> = {};
afterAll(() => Promise.all(Object.values(servers).map(async (server) => (await server).stop())));

async function environmentOf({ server, scenes }: Row): Promise<AppOptions['env']> {
  if (server) servers[server] ??= STARTERS[server]();
  return {
    SERVER: server && (await servers[server])?.url,
    PRISMA_CLIENT: scenes === 'sql.prisma' ? await prismaClient('.cjs') : undefined,
    ACME_OTEL_QUIET: '1',
  };
}

/** The app lists the row's libraries, since some are patched only then. */
function entryFor({ packagesOf = 'unnoticed', covers }: Row): string {
  const entry = join(
    projectIn(
      packagesOf,
      covers.filter((name) => !name.startsWith('node:')),
    ),
    'app.cjs',
  );
  const observer = JSON.stringify(fixture('compare/observe.cjs'));
  writeFileSync(
    entry,
    `module.exports = { load: require, loadModule: (name) => import(name) };\nrequire(${observer});`,
  );
  return entry;
}

async function observe(row: Row, entry: string, options: AppOptions) {
  const TRANSCRIPT = join(tempDirectory('transcript'), 'seen.json');
  const app = await runApp(entry, {
    ...options,
    args: row.scenes.split('.'),
    env: { ...options.env, TRANSCRIPT, IS_MONITORED: options.flag === 'none' ? undefined : '1' },
  });
  const { code, signal, stdout } = app;
  expect(code, app.stderr).toBe(0);
  const seen = JSON.parse(readFileSync(TRANSCRIPT, 'utf8'), (key, value) =>
    key === 'stack' ? value.filter((frame: string) => !row.addedFrames?.test(frame)) : value,
  );
  for (const name of row.shorterStacks ?? []) {
    const withoutShown = (key: string, value: unknown) => (key === 'shownLines' ? undefined : value);
    seen.scenes[name] = JSON.parse(JSON.stringify(seen.scenes[name], withoutShown));
  }
  return { app, seen: { ...seen, signal, stdout, stderr: app.stderr.replace(/\(node:\d+\)/g, '') } };
}

test('every instrumented library has a row in rows.ts', () => {
  // Next.js needs a build, which test/stacks has. The limiters are compared in limiters.test.ts.
  const rowless = LIBRARIES.filter(
    ({ name, kind }) => kind !== 'limiter' && !ROWS.some(({ covers }) => covers.includes(name)),
  );
  expect(rowless.map(({ name }) => name)).toEqual(['next']);
});

describe.each(NODES)('on $name', (node) => {
  const rows = ROWS.filter(
    ({ sinceNode = 0, isCompiled }) => node.major >= sinceNode && (!isCompiled || node === NODES[0]),
  );
  test.each(rows)('$scenes: the app and its peers see what they see unmonitored', async (row) => {
    const env = await environmentOf(row);
    const entry = entryFor(row);
    const [plain, monitored] = await Promise.all([
      observe(row, entry, { node, env, flag: 'none' }),
      observe(row, entry, { node, env }),
    ]);
    expect(Object.keys(plain.seen.scenes).length).toBeGreaterThan(2);
    expect(monitored.seen).toEqual(plain.seen);
    expect(await storedCount(monitored.app, row.records)).toBeGreaterThan(0);
  });
});
