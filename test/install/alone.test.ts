// The packed product with no other package within reach, on a platform for which libsql has no build.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { type AppOptions, runApp, spawnApp } from '../support/app.ts';
import { type Influx, startInflux } from '../support/influx.ts';
import { startOtlpReceiver } from '../support/otlp-receiver.ts';
import { INSTALL_TIMEOUT_MS, installInto, packedTarball } from '../support/packed.ts';
import { waitForOutput } from '../support/server.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const cwd = tempDirectory('alone');
const dist = join(cwd, 'node_modules/@acme/otel-register/dist');
const APP = `
  const { job } = require('@acme/otel-register/api');
  job('work', () => {});`;

let influx: Influx;
beforeAll(async () => {
  // With --engine-strict, a warning of an engine is an error.
  const install = installInto(cwd, [
    '--engine-strict',
    '--cpu=s390x',
    '--ignore-scripts',
    await packedTarball(),
  ]);
  [influx] = await Promise.all([startInflux(), install]);
  writeFileSync(join(cwd, 'app.cjs'), APP);
}, INSTALL_TIMEOUT_MS);
afterAll(() => influx?.stop());

const cli = (args: string[], options: AppOptions = {}) =>
  spawnApp(join(dist, 'cli.cjs'), { cwd, flag: 'none', args, ...options });

test("it brings OpenTelemetry's API and nothing else", () => {
  const { packages } = JSON.parse(readFileSync(join(cwd, 'package-lock.json'), 'utf8'));
  const required = Object.keys(packages).filter((path) => path !== '' && !packages[path].optional);
  expect(required).toEqual(['node_modules/@acme/otel-register', 'node_modules/@opentelemetry/api']);
  expect(existsSync(join(cwd, 'node_modules/libsql'))).toBe(false);
});

test('each bundled package has its license notice', () => {
  const notices = readFileSync(join(dist, 'vendor/licenses.md'), 'utf8');
  for (const name of ['fastify', 'ajv', '@opentelemetry/sdk-node', '@influxdata/influxdb-client'])
    expect(notices).toMatch(
      new RegExp(`^## ${name} \\d.*\\n(## .*\\n)*\\n[^#]*(Copyright|Apache License)`, 'm'),
    );
});

test.each(['http/protobuf', 'http/json'])('spans are sent as %s', async (protocol) => {
  const receiver = await startOtlpReceiver();
  onTestFinished(() => receiver.stop());
  const env = {
    ...influx.env,
    OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
    OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
  };
  const app = await runApp(join(cwd, 'app.cjs'), {
    env: { ...env, OTEL_EXPORTER_OTLP_TIMEOUT: '20000', ACME_OTEL_QUIET: '1' },
  });
  expect(app).toMatchObject({ code: 0, stderr: '' });
  expect(receiver.requests.map(({ body }) => body).join()).toContain('work');
});

test('InfluxDB is written to, and the dashboard serves it', async () => {
  await runApp(join(cwd, 'app.cjs'), { env: influx.env });
  const dashboard = cli(['dashboard', '--port', '0'], { env: influx.env });
  onTestFinished(async () => void (await dashboard.stop()));
  const [url] = await waitForOutput(dashboard, /http:\S+/);
  expect(await (await fetch(url)).text()).toContain('<script');
  expect(await (await fetch(new URL('api/jobs', url))).text()).toContain('"work"');
});

test('doctor says what still works where there is no SQLite', async () => {
  const doctor = cli(['doctor'], {
    nodeArgs: process.features.typescript ? ['--no-experimental-sqlite'] : [],
  });
  await doctor.exited;
  expect(doctor.stdout).toMatch(/fault .*libsql.*INFLUX_URL/);
});
