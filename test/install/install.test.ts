import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { cleanEnv, startApp } from '../support/app.ts';
import { copyCheckout } from '../support/checkout.ts';
import { NODES } from '../support/nodes.ts';
import { INSTALL_TIMEOUT_MS, installInto, packedTarball } from '../support/packed.ts';
import { startPostgres } from '../support/postgres.ts';
import { runCommand } from '../support/run-command.ts';
import type { Server } from '../support/server.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const PRODUCT = 'node_modules/@acme/otel-register';
const APPS = [
  { file: 'app.cjs', flag: '--require', callSite: 'app.cjs:9' },
  { file: 'app.mjs', flag: '--import', callSite: 'app.mjs:5' },
] as const;

async function gitRepository(): Promise<string> {
  const cwd = copyCheckout();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']]) {
    await runCommand('git', args, { cwd, env: { PATH: process.env.PATH } });
  }
  return `git+${pathToFileURL(cwd)}`;
}

let postgres: Server;
beforeAll(async () => {
  postgres = await startPostgres();
  const pool = new pg.Pool({ connectionString: postgres.url });
  await pool.query('CREATE TABLE squares AS SELECT n, n * n AS square FROM generate_series(1, 9) n');
  await pool.end();
});
afterAll(() => postgres?.stop());

describe.each([
  { source: 'npm pack', args: async () => ['--ignore-scripts', await packedTarball()] },
  // A git install builds the package, through `prepare`.
  { source: 'git+file://', args: async () => [await gitRepository()] },
])('installed from $source beside a new Fastify and pg app', ({ args }) => {
  const cwd = tempDirectory('install');
  const acmeOtel = (command: string[], env = {}) =>
    runCommand(join(cwd, 'node_modules/.bin/acme-otel'), command, { cwd, env: cleanEnv(env) });

  beforeAll(async () => {
    await installInto(cwd, [...(await args()), 'fastify@5', 'pg@8']);
    for (const { file } of APPS) cpSync(new URL(`fixtures/${file}`, import.meta.url), join(cwd, file));
  }, INSTALL_TIMEOUT_MS);

  describe.each(NODES)('on $name', (node) => {
    test.each(APPS)('$flag finds the N+1 in $file', async ({ file, flag, callSite }) => {
      const app = await startApp(join(cwd, file), { node, flag, env: { DATABASE_URL: postgres.url } });
      onTestFinished(async () => void (await app.stop()));
      for (let request = 0; request < 3; request++) {
        expect(await (await fetch(`${app.url}/squares/5`)).json()).toEqual([1, 4, 9, 16, 25]);
      }
      await app.stop();
      expect(app.stdout).toBe(`listening ${app.port}\n`);
      expect(app.stderr.trim().split('\n')).toEqual([expect.stringContaining('acme-otel')]);

      const query = {
        location: 'GET /squares/:count',
        sql: 'SELECT square FROM squares WHERE n = ?',
        callSite,
      };
      expect(
        JSON.parse(await acmeOtel(['report', '--json'], { ACME_OTEL_DIR: app.directory })),
      ).toMatchObject({
        requests: { count: 3 },
        routes: [{ location: query.location, count: 3 }],
        queries: [{ ...query, count: 15 }],
        findings: expect.arrayContaining([expect.objectContaining({ ...query, kind: 'n_plus_one' })]),
      });
    });
  });

  test('doctor finds nothing wrong, and init has the stack to copy', async () => {
    expect(await acmeOtel(['doctor'])).toContain('0 faults, 0 warnings');
    expect(await acmeOtel(['init'])).toMatch(/created docker-compose\.yml.*created grafana\/dashboards\//s);
  });

  test('every entry is there with its types, and no source or test', () => {
    const { exports } = JSON.parse(readFileSync(join(cwd, PRODUCT, 'package.json'), 'utf8'));
    const targets = JSON.stringify(exports).match(/\.\/dist\/[^"]+/g) ?? [];
    expect(targets).toContain('./dist/register.d.cts');
    expect(targets.filter((target) => !existsSync(join(cwd, PRODUCT, target)))).toEqual([]);
    for (const folder of ['packages', 'test', 'grafana/src'])
      expect(existsSync(join(cwd, PRODUCT, folder))).toBe(false);
  });

  test('the links of the README and the manual lead somewhere', () => {
    const product = join(cwd, PRODUCT);
    const pages = ['README.md', ...readdirSync(join(product, 'docs')).map((name) => `docs/${name}`)];
    const targets = pages
      .filter((page) => page.endsWith('.md'))
      .flatMap((page) =>
        [...readFileSync(join(product, page), 'utf8').matchAll(/\]\((?!\w+:|#)([^)#\s]+)/g)].map(([, link]) =>
          join(page, '..', link),
        ),
      );
    expect(targets).toContain('docs/settings.md');
    expect(targets.filter((target) => !existsSync(join(product, target)))).toEqual([]);
  });

  test('nothing in it needs a compiler, and the package has no install script', () => {
    const files = readdirSync(join(cwd, 'node_modules'), { recursive: true, encoding: 'utf8' });
    expect(files.filter((file) => file.endsWith('binding.gyp'))).toEqual([]);
    const { scripts } = JSON.parse(readFileSync(join(cwd, PRODUCT, 'package.json'), 'utf8'));
    expect(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([]);
  });
});
