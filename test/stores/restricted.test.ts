import { chmodSync, cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { type AppOptions, runApp } from '../support/app.ts';
import { runCli } from '../support/cli.ts';
import { NODES } from '../support/nodes.ts';
import { ROOT } from '../support/paths.ts';
import { storedCount } from '../support/stored.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const fixture = (name: string): string => join(import.meta.dirname, 'fixtures', name);

describe.each(NODES)('on $name', (node) => {
  const hasOwnSqlite = node.major >= 22;
  const permission = [node.major >= 22 ? '--permission' : '--experimental-permission', '--allow-fs-read=*'];

  /** The app must end as usual. Gives our messages after the first line, and the jobs that were stored. */
  async function run({ nodeArgs, env }: AppOptions, directory = join(tempDirectory(), 'data')) {
    const app = await runApp(fixture('three-jobs.cjs'), {
      node,
      nodeArgs,
      env: { ACME_OTEL_DIR: directory, ...env },
    });
    expect([app.code, app.stdout], app.stderr).toEqual([0, 'done\n']);
    expect(app.stderr).not.toContain('SQLite is an experimental');
    const messages = app.stderr.split('\n').filter((line) => line.startsWith('[acme-otel]'));
    return { messages: messages.slice(1), jobs: await storedCount({ directory }, 'jobs') };
  }

  test('under the permission model without addons, data is stored or one message names the flag', async () => {
    expect(await run({ nodeArgs: [...permission, '--allow-fs-write=*'] })).toEqual(
      hasOwnSqlite
        ? { messages: [], jobs: 3 }
        : { messages: [expect.stringContaining('Start Node with --allow-addons')], jobs: 0 },
    );
  });

  test('under the permission model without writes, one message names the flags that are enough', async () => {
    const directory = join(tempDirectory(), 'data');
    const { messages } = await run({ nodeArgs: permission }, directory);
    expect([messages.length, existsSync(directory)]).toEqual([1, false]);
    const flags = messages[0]?.replaceAll('"', '').match(/--allow-[^ ]*[^ .,]/g) ?? [];
    expect(await run({ nodeArgs: [...permission, ...flags] }, directory)).toEqual({ messages: [], jobs: 3 });
  });

  test('after a change of user, data is stored or one message names the user', async () => {
    const [open, closed] = [tempDirectory(), tempDirectory()];
    chmodSync(open, 0o777);
    chmodSync(closed, 0o555);
    const env = { CHANGE_USER: '1' };
    expect(await run({ env }, open)).toEqual({ messages: [], jobs: 3 });
    expect(await run({ env }, closed)).toEqual({
      messages: [expect.stringMatching(/EACCES.*changed to user 65534.*ACME_OTEL_DIR/)],
      jobs: 0,
    });
  });

  test("after a change of user who cannot read the product's files, data is stored or one message says so", async () => {
    const [folder, directory] = [tempDirectory(), tempDirectory()];
    cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
    cpSync(fixture('locked-out.cjs'), join(folder, 'app.cjs'));
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    chmodSync(directory, 0o777);
    const nodeArgs = ['--require', join(folder, 'dist/register.cjs')];
    const app = await runApp(join(folder, 'app.cjs'), {
      node,
      flag: 'none',
      nodeArgs,
      env: { ACME_OTEL_DIR: directory },
    });
    chmodSync(folder, 0o700);
    const says = expect.stringMatching(/changed to user 65534: let that user read node_modules/);
    expect([app.code, app.stderr.trim().split('\n').slice(1)]).toEqual([0, hasOwnSqlite ? [] : [says]]);
    expect(await storedCount({ directory }, 'jobs')).toBe(hasOwnSqlite ? 1 : 0);
  });

  test("where libsql has no build, Node's SQLite is used or one message says what still works", async () => {
    const directory = join(tempDirectory(), 'data');
    const env = { NODE_OPTIONS: `--require "${fixture('no-libsql-build.cjs')}"`, ACME_OTEL_DIR: directory };
    const says = /has no build for .* Node 22\.16 .* INFLUX_URL.* still work/;
    expect(await run({ env }, directory)).toEqual(
      hasOwnSqlite ? { messages: [], jobs: 3 } : { messages: [expect.stringMatching(says)], jobs: 0 },
    );
    const { stdout, stderr } = await runCli(['doctor'], { node, env });
    expect(stdout + stderr).toMatch(hasOwnSqlite ? /format 2, .* through node:sqlite/ : says);
  });
});
