import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type AppOptions, runApp } from '../support/app.ts';
import { startInflux } from '../support/influx.ts';
import { startInfluxFront } from '../support/influx-front.ts';
import { ROOT } from '../support/paths.ts';
import { storedCount, storedRows } from '../support/stored.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const API = JSON.stringify(join(ROOT, 'dist/api.cjs'));
const BOM = '\uFEFF';

/** Runs a project of these files, whose app records one job. */
async function runProject(files: Record<string, string>, env: AppOptions['env'] = {}) {
  const cwd = tempDirectory('project');
  const all = {
    'package.json': '{ "name": "shop", "version": "2.0.0" }',
    'src/app.cjs': `require(${API}).job('work', () => console.log('ran'));`,
    ...files,
  };
  for (const [name, content] of Object.entries(all)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  const app = await runApp(join(cwd, 'src/app.cjs'), { cwd, env });
  expect(app).toMatchObject({ code: 0, stdout: 'ran\n' });
  return {
    ...app,
    cwd,
    problems: app.stderr
      .trim()
      .split('\n')
      .filter((line) => !line.startsWith('[acme-otel] Recording')),
  };
}

const identity = async (app: { directory: string }) =>
  (await storedRows(app, 'starts', ['service', 'env']))[0];

test('with nothing set, data goes to .acme-otel, named after a package.json that may have a BOM', async () => {
  const app = await runProject(
    { 'package.json': `${BOM}{ "name": "shop", "version": "2.0.0" }\r\n` },
    { ACME_OTEL_DIR: undefined },
  );
  expect(app.stderr).toBe(
    '[acme-otel] Recording shop to the embedded store in .acme-otel. Look at it with "npx acme-otel dashboard" or "npx acme-otel report".\n',
  );
  expect(await identity(app)).toMatchObject({ service: 'shop', env: 'development', version: '2.0.0' });
  expect(readdirSync(join(app.cwd, '.acme-otel'))).toContain('.gitignore');
});

test.each([
  ['acme-otel.config.js', `${BOM}module.exports = { service: 'from-file', env: 'qa' };\r\n`],
  [
    'acme-otel.config.cjs',
    `module.exports = require(${API}).defineConfig({ service: 'from-file', env: 'qa' });`,
  ],
  [
    'acme-otel.config.mjs',
    `${BOM}import { defineConfig } from ${API};\nexport default defineConfig({ service: 'from-file', env: 'qa' });`,
  ],
])('%s is read, and the environment wins over it', async (name, content) => {
  const app = await runProject({ [name]: content });
  expect(app.problems).toEqual([]);
  expect(await identity(app)).toMatchObject({ service: 'from-file', env: 'qa' });
  const env = {
    OTEL_SERVICE_NAME: ' "from env"\r',
    OTEL_RESOURCE_ATTRIBUTES: 'deployment.environment.name=eu%2C1, service.name=loses',
  };
  expect(await identity(await runProject({ [name]: content }, env))).toMatchObject({
    service: 'from env',
    env: 'eu,1',
  });
});

test.each(['true', 'TRUE', '1', '"true"\r'])(
  'OTEL_SDK_DISABLED=%j records and prints nothing',
  async (value) => {
    const app = await runProject({}, { OTEL_SDK_DISABLED: value });
    expect(app.stderr).toBe('');
    expect(readdirSync(app.directory)).toEqual([]);
  },
);

test('ACME_OTEL_QUIET drops the banner, and a fault is still told', async () => {
  const app = await runProject({}, { ACME_OTEL_QUIET: '1', ACME_OTEL_EXPLAIN: 'maybe' });
  expect(app.stderr).toBe(
    '[acme-otel] ACME_OTEL_EXPLAIN must be true or false (or 1 or 0). It is ignored.\n',
  );
  expect(await storedCount(app, 'jobs')).toBe(1);
});

describe('a wrong setting gets one line, and the app is still recorded', () => {
  const config = (source: string) => ({ 'acme-otel.config.cjs': source });
  test.each([
    [
      {},
      { ACME_OTEL_INTERVAL_MS: 'soon' },
      /ACME_OTEL_INTERVAL_MS must be a number of milliseconds .* such as 5000 or 5s/,
    ],
    [{}, { OTEL_SDK_DISABLED: 'maybe' }, /OTEL_SDK_DISABLED must be true or false/],
    [{}, { ACME_OTEL_INTERVAL: '5' }, /ACME_OTEL_INTERVAL is not a setting.*ACME_OTEL_INTERVAL_MS/],
    [{}, { INFLUX_URL: 'ftp://admin:s3cret@127.0.0.1' }, /INFLUX_URL must be an http or https URL/],
    [{}, { INFLUX_URL: 'http://admin:12/s3cret@127.0.0.1' }, /INFLUX_URL must be .* percent-encoded/],
    [{}, { INFLUX_TOKEN: 's3cret\nmore' }, /INFLUX_TOKEN must be one line/],
    [{}, { OTEL_RESOURCE_ATTRIBUTES: 'shop' }, /OTEL_RESOURCE_ATTRIBUTES must be key=value pairs/],
    [{}, { ACME_OTEL_CONFIG: 'absent.js' }, /absent\.js, which does not exist/],
    [
      config('module.exports = { servise: "a" }'),
      {},
      /servise in acme-otel.config.cjs is not an option.*service/,
    ],
    [
      config('module.exports = { influx: { tokn: "s3cret" } }'),
      {},
      /influx.tokn in .* is not an option.*token/,
    ],
    [config('module.exports = { thresholds: 5 }'), {}, /thresholds in .* must be an object/],
    [
      config('module.exports = { locations: { "GET /a.b": { repeats: 1 } } }'),
      {},
      /GET \/a.b.repeats in .* 2 or more/,
    ],
    [config('module.exports = () => ({})'), {}, /must export an object/],
    [config('\nmodule.exports = { influx: { token: s3cret } }'), {}, /ReferenceError on line 2/],
    [config('module.exports = { influx: { token: "s3cret }'), {}, /SyntaxError on line 1/],
    [{ 'acme-otel.config.mjs': 'export default await {}' }, {}, /top-level await/],
  ])('%j %j', async (files, env, message) => {
    const app = await runProject(files, env);
    expect(app.problems).toEqual([expect.stringMatching(message)]);
    expect(app.stderr).not.toContain('s3cret');
    expect(await storedCount(app, 'jobs')).toBe(1);
  });
});

test('INFLUX_URL works as people type it, and no credential is printed', async () => {
  const influx = await startInflux({ auth: true });
  const behindFront = await startInflux();
  const front = await startInfluxFront(behindFront, { generation: 2, prefix: '/behind/proxy' });
  onTestFinished(async () => void (await Promise.all([front.stop(), influx.stop(), behindFront.stop()])));
  const { username, password } = influx.connection;
  const host = new URL(influx.url).host;
  const typed = [
    { ...influx.env, INFLUX_URL: `${influx.url}/` },
    { ...influx.env, INFLUX_URL: host, INFLUX_PASSWORD: `'${password}'\r` },
    { ...influx.env, INFLUX_URL: ` "HTTP://${host}" \r`, INFLUX_BUCKET: `${influx.database} ` },
    { INFLUX_URL: `http://${username}:${password}@${host}`, INFLUX_BUCKET: influx.database },
    { INFLUX_URL: `${username}:${password}@${host}/write?db=${influx.database}` },
    { ...front.env, INFLUX_URL: `${front.url}/`, INFLUX_TOKEN: `Token ${front.connection.token}` },
    { ...front.env, INFLUX_URL: `${front.url}/api/v2/write` },
  ];
  for (const [index, env] of typed.entries()) {
    const app = await runProject({}, env);
    expect(app.problems).toEqual([]);
    expect(app.stderr).not.toMatch(new RegExp(`${password}|${front.connection.token}`));
    expect((await storedCount(influx, 'jobs')) + (await storedCount(behindFront, 'jobs'))).toBe(index + 1);
  }
});

test('without INFLUX_URL, a compose stack that answers gets a copy', async () => {
  const influx = await startInflux();
  onTestFinished(() => influx.stop());
  const app = await runProject(
    {},
    { ...influx.env, INFLUX_URL: undefined, ACME_OTEL_COMPOSE_URL: influx.url },
  );
  expect([await storedCount(app, 'jobs'), await storedCount(influx, 'jobs')]).toEqual([1, 1]);
});
