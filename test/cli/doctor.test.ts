import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { AppOptions } from '../support/app.ts';
import { runCli } from '../support/cli.ts';
import { freePort } from '../support/free-port.ts';
import { type Influx, startInflux } from '../support/influx.ts';
import { tempDirectory } from '../support/temp-directory.ts';

/** An app's folder. A dependency is the manifest that is installed for it, or `null` if none is. */
function project(installed: Record<string, { name?: string; version: string } | null> = {}): string {
  const root = tempDirectory('project');
  const dependencies = Object.fromEntries(Object.keys(installed).map((name) => [name, '*']));
  writeFileSync(join(root, 'package.json'), JSON.stringify({ name: 'shop', dependencies }));
  for (const [name, manifest] of Object.entries(installed)) {
    if (!manifest) continue;
    mkdirSync(join(root, 'node_modules', name), { recursive: true });
    writeFileSync(join(root, 'node_modules', name, 'package.json'), JSON.stringify({ name, ...manifest }));
  }
  return root;
}

async function doctor(options: AppOptions = {}) {
  const cwd = options.cwd ?? project({ pg: { version: '8.16.0' } });
  const result = await runCli(['doctor'], { ...options, cwd });
  const lines = (level: string) => result.stdout.match(new RegExp(`(?<=^ {2}${level} +)\\S.*`, 'gm')) ?? [];
  return { ...result, ok: lines('ok'), warnings: lines('warning'), faults: lines('fault') };
}

function pathThroughAFile(): string {
  return join(project(), 'package.json/store');
}

const saying = (text: string | RegExp) => [expect.stringMatching(text)];

test('a sound app passes every check, and nothing is created', async () => {
  const { code, ok, stdout, directory } = await doctor();
  expect(code).toBe(0);
  expect(ok).toEqual([
    process.versions.node,
    expect.stringContaining('Service "shop"'),
    expect.stringContaining(`Points can be written to the embedded store ${directory}`),
    'pg 8.16.0 is covered (driver).',
  ]);
  expect(stdout).toMatch(/\n0 faults, 0 warnings\.\n$/);
  expect(readdirSync(directory)).toEqual([]);
});

test('dependencies that are untested, missing or not covered each get a warning with a fix', async () => {
  const cwd = project({
    'old-pg': { name: 'pg', version: '7.18.2' },
    fastify: null,
    '@planetscale/database': { version: '1.19.0' },
    lodash: { version: '4.17.21' },
  });
  const { code, warnings, stdout } = await doctor({ cwd });
  expect(code).toBe(0);
  expect(warnings).toEqual([
    expect.stringMatching(/^pg 7.18.2 is untested.* use pg 8\.x/),
    expect.stringMatching(/^fastify .*not installed\. Install/),
    expect.stringMatching(/^@planetscale\/database is not covered.* Connect with mysql2/),
  ]);
  expect(stdout).not.toContain('lodash');
});

test('outside an app it says where to run it', async () => {
  expect((await doctor({ cwd: tempDirectory('empty') })).warnings).toEqual(saying(/in your app's folder/));
  expect((await doctor({ cwd: project() })).warnings).toEqual(saying(/names no library that is covered/));
});

test.each([
  ['20.9.0', saying(/^20.9.0 is too old\. Install Node.js 20.19 or later/)],
  ['20.19.0', []],
  ['100.0.0', []],
])('a Node.js that calls itself %s is judged by the supported range', async (version, faults) => {
  const preload = join(tempDirectory('node'), 'version.cjs');
  writeFileSync(preload, `Object.defineProperty(process.versions, 'node', { value: '${version}' });`);
  expect(await doctor({ nodeArgs: ['--require', preload] })).toMatchObject({ code: faults.length, faults });
});

test.each([
  ['ACME_OTEL_INTERVAL_MS', 'soon'],
  ['INFLUX_URL', 'ftp://'],
  ['OTEL_SDK_DISABLED', 'true'],
])('%s=%s is a fault that names the setting', async (name, value) => {
  expect(await doctor({ env: { [name]: value } })).toMatchObject({ code: 1, faults: saying(name) });
});

test('a config file that does not load is a fault that names it', async () => {
  const cwd = project();
  writeFileSync(join(cwd, 'acme-otel.config.cjs'), 'module.exports = {');
  expect(await doctor({ cwd })).toMatchObject({ code: 1, faults: saying('acme-otel.config.cjs') });
});

test('an embedded store that cannot be written is a fault', async () => {
  const result = await doctor({ env: { ACME_OTEL_DIR: pathThroughAFile() } });
  expect(result).toMatchObject({ code: 1, faults: saying(/Cannot write .* set ACME_OTEL_DIR/) });
});

test('an InfluxDB that is down is a fault, but a compose stack that is down is not', async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  const down = await doctor({ env: { INFLUX_URL: url } });
  expect(down).toMatchObject({ code: 1, faults: saying(/cannot be reached .* Check INFLUX_URL/) });
  const optional = await doctor({ env: { ACME_OTEL_COMPOSE_URL: url } });
  expect(optional).toMatchObject({ code: 0, stdout: expect.stringContaining('docker compose up') });
});

describe('with an InfluxDB that asks for a password', () => {
  let influx: Influx;
  beforeAll(async () => {
    influx = await startInflux({ auth: true });
  });
  afterAll(() => influx?.stop());

  test('the right one passes, and no point is stored', async () => {
    const { code, stdout } = await doctor({ env: influx.env });
    expect(code).toBe(0);
    expect(stdout).toMatch(/Points can be written to InfluxDB 1\./);
    expect(stdout).not.toContain(influx.connection.password);
    expect(await influx.query('SHOW MEASUREMENTS')).toEqual([]);
  });

  test('a wrong one is a fault that names the setting, and not its value', async () => {
    const result = await doctor({ env: { ...influx.env, INFLUX_PASSWORD: 'mistyped' } });
    expect(result).toMatchObject({ code: 1, faults: saying('INFLUX_PASSWORD were refused') });
    expect(result.stdout).not.toContain('mistyped');
  });

  test('a spool that cannot be written is a fault', async () => {
    const result = await doctor({ env: { ...influx.env, ACME_OTEL_DIR: pathThroughAFile() } });
    expect(result).toMatchObject({
      code: 1,
      faults: saying(/an outage would lose points\. Set ACME_OTEL_DIR/),
    });
  });
});
