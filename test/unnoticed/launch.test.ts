import { copyFileSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runApp, spawnApp, startApp } from '../support/app.ts';
import { NODES } from '../support/nodes.ts';
import { ROOT } from '../support/paths.ts';
import { waitForOutput } from '../support/server.ts';
import { storedCount } from '../support/stored.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { waitFor } from '../support/wait-for.ts';
import { fixture } from './fixture.ts';

const PACKAGE = '@acme/otel-register';

/** A folder in which the package's name resolves, with a copy of a fixture as `app.cjs`. */
function project(file: string): { cwd: string; file: string } {
  const parent = tempDirectory('project');
  symlinkSync(join(ROOT, 'node_modules'), join(parent, 'node_modules'));
  const cwd = join(parent, 'app');
  mkdirSync(cwd);
  copyFileSync(fixture(file), join(cwd, 'app.cjs'));
  return { cwd, file: join(cwd, 'app.cjs') };
}

describe.each(NODES)('on $name', (node) => {
  test.each([
    { how: '--require', nodeArgs: ['--max-old-space-size=512', '-r', PACKAGE], jobs: 4 },
    { how: '--import', nodeArgs: [`--import=${PACKAGE}`], jobs: 4 },
    { how: 'NODE_OPTIONS', NODE_OPTIONS: `--no-deprecation --require "${PACKAGE}"`, jobs: 5 },
  ])(
    "children and workers that inherit $how start in any folder, and record to the app's store",
    async ({ nodeArgs, NODE_OPTIONS, jobs }) => {
      const { cwd, file } = project('starts-others.cjs');
      const elsewhere = tempDirectory('elsewhere');
      const api = JSON.stringify(join(ROOT, 'dist/api.cjs'));
      writeFileSync(join(elsewhere, 'tool.cjs'), `require(${api}).job('tool', () => {});`);
      const env = { NODE_OPTIONS, ACME_OTEL_DIR: undefined, ACME_OTEL_QUIET: '1' };
      const app = await runApp(file, { node, flag: 'none', nodeArgs, env, args: [elsewhere] });
      expect(app).toMatchObject({ code: 0, stdout: 'true true true\n', stderr: '' });
      expect(readdirSync(elsewhere)).toEqual(['tool.cjs']);
      expect(await storedCount({ directory: join(cwd, '.acme-otel') }, 'jobs')).toBe(jobs);
    },
  );

  test('under --watch-path, the default store leaves the watched folder, and a message says where it is', async () => {
    const { cwd, file } = project('served.cjs');
    const env = { ACME_OTEL_DIR: undefined, ACME_OTEL_INTERVAL_MS: '50', XDG_CACHE_HOME: tempDirectory() };
    const app = await startApp(file, { node, nodeArgs: ['--watch-path=.'], env });
    onTestFinished(async () => void (await app.stop()));
    await fetch(app.url);
    const [, directory = ''] = await waitForOutput(app, /--watch-path covers .* ACME_OTEL_DIR=(.*)\n/);
    await waitFor(async () => (await storedCount({ directory }, 'requests')) === 1);
    expect(readdirSync(cwd)).toEqual(['app.cjs']);
  });
});

test.each([
  { watched: '.', directory: 'data', isTold: true },
  { watched: 'app.cjs', directory: undefined, isTold: false },
])(
  '--watch-path $watched leaves the store in $directory where it is',
  async ({ watched, directory, isTold }) => {
    const { file } = project('served.cjs');
    const app = await startApp(file, {
      nodeArgs: ['--watch-path', watched],
      env: { ACME_OTEL_DIR: directory },
    });
    await app.stop();
    expect(app.stderr).toContain(`embedded store in ${directory ?? '.acme-otel'}.`);
    expect(app.stderr.includes('Set ACME_OTEL_DIR to a folder outside it')).toBe(isTold);
  },
);

test("nodemon's restart loses no request", async () => {
  const { cwd, file } = project('served.cjs');
  const nodemon = spawnApp(new URL('node_modules/nodemon/bin/nodemon.js', import.meta.url), {
    flag: 'none',
    cwd,
    args: ['--no-update-notifier', '--no-stdin', '--require', PACKAGE, file],
    env: { ACME_OTEL_INTERVAL_MS: '3600000' },
  });
  onTestFinished(async () => void (await nodemon.stop()));
  const [, port] = await waitForOutput(nodemon, /listening (\d+)/);
  for (let sent = 0; sent < 5; sent++) await fetch(`http://127.0.0.1:${port}`);
  // As a change does, but without waiting for its watcher to be ready.
  process.kill(Number(nodemon.pid), 'SIGHUP');
  await waitForOutput(nodemon, /listening[\s\S]*listening/);
  expect(await storedCount(nodemon, 'requests')).toBe(5);
});
