// One step off the path that the README takes.
import { chmodSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type AppOptions, cleanEnv, runApp } from '../support/app.ts';
import { runCli } from '../support/cli.ts';
import { startInflux } from '../support/influx.ts';
import { NODES } from '../support/nodes.ts';
import { ROOT } from '../support/paths.ts';
import { runCommand } from '../support/run-command.ts';
import { tempDirectory } from '../support/temp-directory.ts';

const built = (name: string) => JSON.stringify(join(ROOT, 'dist', name));
const JOB = `require(${built('api.cjs')}).job('work', () => {});`;

function project(files: Record<string, string | Buffer>) {
  const root = tempDirectory('project');
  const all = { 'package.json': '{ "name": "shop" }', 'app.cjs': JOB, 'src/deep/.keep': '', ...files };
  for (const [name, content] of Object.entries(all)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  const within = (folder: string, options: AppOptions = {}) => ({
    ...options,
    cwd: join(root, folder),
    env: { ACME_OTEL_DIR: undefined, ...options.env },
  });
  return {
    root,
    run: (options?: AppOptions) => runApp(join(root, 'app.cjs'), within('', options)),
    cli: (args: string[], folder = '', options?: AppOptions) => runCli(args, within(folder, options)),
  };
}

const jobsIn = ({ stdout }: { stdout: string }) => JSON.parse(stdout).jobs.map(({ location }) => location);

describe('settings in a .env file', () => {
  test('an empty report and doctor name the file, and --env-file reads it as Windows saved it', async () => {
    const influx = await startInflux();
    onTestFinished(() => influx.stop());
    const lines = Object.entries({ ...influx.env, SESSION_KEY: 's3cret' }).map((pair) => pair.join('='));
    const app = project({
      '.env': Buffer.from(`\uFEFF${lines.join('\r\n')}`, 'utf16le'),
      '.env.example': 'INFLUX_URL=http://example',
    });
    await app.run({ env: influx.env });

    const [empty, doctor] = await Promise.all([app.cli(['report']), app.cli(['doctor'], 'src')]);
    expect(empty.stdout).toMatch(/^No data .*\n\.env sets INFLUX_URL.* add --env-file \.env\n/);
    expect(doctor.stdout).toMatch(/warning +\.\.\/\.env sets INFLUX_URL.* add --env-file \.\.\/\.env\n/);
    expect(empty.stdout + doctor.stdout).not.toMatch(/s3cret|SESSION_KEY|example/);

    expect(jobsIn(await app.cli(['report', '--env-file', '.env', '--json']))).toEqual(['work']);
    const cured = await app.cli(['--env-file=.env', 'doctor']);
    expect(cured.stdout).toContain(`Points can be written to InfluxDB`);
    expect(cured.stdout).not.toContain('.env sets');
  });

  test.each(NODES)(
    'on $name the environment wins over a file, and a later file over an earlier',
    async (node) => {
      const app = project({
        'a.env': 'OTEL_SERVICE_NAME=a\nACME_OTEL_INTERVAL_MS=1s\nACME_OTEL_DIR=a',
        'b.env': `TEAM=b\nOTEL_SERVICE_NAME=\${TEAM}\nACME_OTEL_INTERVAL_MS=2s`,
      });
      const args = ['doctor', '--env-file', 'a.env', '--env-file', 'b.env'];
      const { stdout } = await app.cli(args, '', { node, env: { ACME_OTEL_INTERVAL_MS: '3s' } });
      expect(stdout).toContain('Service "b", rollups every 3 s');
      expect(stdout).toContain(join(app.root, 'a'));
    },
  );

  test('a file that is missing or not named is an error', async () => {
    const app = project({});
    const [missing, unnamed] = await Promise.all([
      app.cli(['init', '--env-file', 'absent.env']),
      app.cli(['report', '--env-file']),
    ]);
    expect(missing.code).toBeGreaterThan(0);
    expect(missing.stderr).toContain('absent.env');
    expect(unnamed).toMatchObject({ code: 2, stderr: expect.stringContaining('--env-file needs a file') });
  });

  test('an app that loads it after the preload gets one line, whose fix works', async () => {
    const app = project({
      '.env': 'OTEL_SERVICE_NAME=s3cret\nNODE_ENV=qa',
      'app.cjs': `process.loadEnvFile(); ${JOB}`,
    });
    const env = { ACME_OTEL_QUIET: '1' };
    expect((await app.run({ env })).stderr).toMatch(
      /^\[acme-otel\] The app set OTEL_SERVICE_NAME after .*: node --env-file=\.env --require \S+\n$/,
    );
    expect((await app.run({ env, nodeArgs: ['--env-file=.env'] })).stderr).toBe('');
  });
});

describe.each(NODES)('acme-otel.config.ts on $name', (node) => {
  const config = { 'acme-otel.config.ts': "const service: string = 'typed';\nexport default { service };" };

  test('is loaded where Node can, and named where it cannot', async () => {
    const { stderr } = await project(config).run({ node });
    expect(stderr).toMatch(
      node.major >= 24
        ? /^\[acme-otel\] Recording typed .*\n$/
        : /config\.ts could not be loaded: this Node\.js \(20\S+\) does not run TypeScript\. Use 22\.18 .*\n.*Recording shop/,
    );
  });

  test('does not stop an app that compiles it and calls start()', async () => {
    const app = project({
      'acme-otel.config.ts': "import { service } from '@/names';\nexport default { service } as const;",
      'app.cjs': `require(${built('sdk.cjs')}).start({ service: 'compiled' });`,
    });
    expect(await app.run({ node, flag: 'none' })).toMatchObject({ code: 0, stderr: '' });
  });
});

test("in a subfolder, report finds the app's store, but not that of a project around the app", async () => {
  const app = project({ 'tools/package.json': '{}' });
  await Promise.all([app.run(), app.run({ env: { ACME_OTEL_DIR: 'var/data' } })]);
  const report = ['report', '--json'];
  const reports = await Promise.all([
    app.cli(report, 'src/deep'),
    app.cli(report, 'src', { env: { ACME_OTEL_DIR: 'var/data' } }),
    app.cli(report, 'tools'),
  ]);
  expect(reports.map(jobsIn)).toEqual([['work'], ['work'], []]);
});

test('under umask 077, init writes what Grafana can read, and tells of kept files that it cannot', async () => {
  const cwd = tempDirectory('project');
  const args = ['-c', 'umask 077; "$0" "$1" init', process.execPath, join(ROOT, 'dist/cli.cjs')];
  const init = () => runCommand('sh', args, { cwd, env: cleanEnv() });
  expect(await init()).not.toContain('chmod');
  const modes = readdirSync(cwd, { recursive: true, encoding: 'utf8' })
    .map((path) => statSync(join(cwd, path)))
    .map((stats) => `${stats.isDirectory() ? 'folder' : 'file'} ${(stats.mode & 0o777).toString(8)}`);
  expect(new Set(modes)).toEqual(new Set(['folder 755', 'file 644']));

  chmodSync(join(cwd, 'grafana/dashboards'), 0o700);
  expect(await init()).toContain('chmod -R a+rX grafana/provisioning grafana/dashboards');
});
