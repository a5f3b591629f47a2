import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import { COMPOSE_STACK } from '@acme/exporter-influxdb';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/paths.ts';
import { findProgram } from '../support/programs.ts';
import { tempDirectory } from '../support/temp-directory.ts';
import { ALERT_RULES, DASHBOARDS, readGrafanaFile } from './files.ts';

interface Service {
  image: string;
  environment: Record<string, string>;
  ports: (string | { host_ip?: string; published: number | string; target: number })[];
  volumes: (string | { source: string; target: string })[];
  healthcheck?: object;
}

interface Stack {
  directory: string;
  influxdb: Service;
  grafana: Service;
}

/** The stack as Compose resolves it in a project with this `.env`. It needs no Docker daemon. */
function resolveStack(dotEnv: string): Stack {
  const directory = tempDirectory('compose');
  copyFileSync(join(ROOT, 'docker-compose.yml'), join(directory, 'docker-compose.yml'));
  writeFileSync(join(directory, '.env'), dotEnv);
  const options = {
    cwd: directory,
    env: { PATH: process.env.PATH, HOME: directory },
    encoding: 'utf8',
  } as const;
  return { directory, ...parse(execFileSync(findProgram('docker-compose'), ['config'], options)).services };
}

/** Compose 1 prints ports and volumes as text, and Compose 2 as objects. */
function portsOf({ ports }: Service): string[] {
  return ports.map((port) =>
    typeof port === 'string' ? port.replace('/tcp', '') : `${port.host_ip}:${port.published}:${port.target}`,
  );
}

function mountsOf({ volumes }: Service): string[][] {
  return volumes.map((volume) =>
    typeof volume === 'string' ? volume.split(':') : [volume.source, volume.target],
  );
}

/** The file of this repository that Grafana's container sees at a path. */
function mountedAt({ directory, grafana }: Stack, path: string): string {
  const [source = '', target = ''] =
    mountsOf(grafana).find(([, folder = '']) => path.startsWith(folder)) ?? [];
  return join(relative(directory, source), posix.relative(target, path));
}

/** The provisioned data source, filled in from the container's environment as Grafana does. */
function dataSourceOf({ grafana }: Stack): Record<string, unknown> {
  const fill = (_: unknown, value: unknown): unknown =>
    typeof value === 'string'
      ? value.replace(/\$(\w+)/g, (_, name) => grafana.environment[name] ?? '')
      : value;
  return parse(readGrafanaFile('provisioning/datasources/influxdb.yml'), fill).datasources[0];
}

function expectCredentials(
  stack: Stack,
  { org, bucket, token }: Record<'org' | 'bucket' | 'token', string>,
): void {
  expect(stack.influxdb.environment).toMatchObject({
    DOCKER_INFLUXDB_INIT_MODE: 'setup',
    DOCKER_INFLUXDB_INIT_ORG: org,
    DOCKER_INFLUXDB_INIT_BUCKET: bucket,
    DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: token,
  });
  expect(dataSourceOf(stack)).toMatchObject({
    url: 'http://influxdb:8086',
    jsonData: { dbName: bucket, httpHeaderName1: 'Authorization', httpMode: 'POST' },
    secureJsonData: { httpHeaderValue1: `Token ${token}` },
  });
}

describe('with no .env', () => {
  let stack: Stack;
  beforeAll(() => {
    stack = resolveStack('');
  });

  test('InfluxDB, Grafana and the agent agree on address, org, bucket and token', () => {
    expectCredentials(stack, COMPOSE_STACK);
    expect(portsOf(stack.influxdb)).toEqual([`${new URL(COMPOSE_STACK.url).host}:8086`]);
  });

  test('Grafana listens on loopback only, and visitors can only look', () => {
    expect(portsOf(stack.grafana)).toEqual(['127.0.0.1:3001:3000']);
    expect(stack.grafana.environment.GF_AUTH_ANONYMOUS_ORG_ROLE).toBe('Viewer');
  });

  test('versions are pinned and health-checked, and data is kept for 30 days in volumes', () => {
    expect(stack.influxdb).toMatchObject({ image: 'influxdb:2.9.1', healthcheck: {} });
    expect(stack.grafana).toMatchObject({ image: 'grafana/grafana:12.4.3', healthcheck: {} });
    expect(stack.influxdb.environment.DOCKER_INFLUXDB_INIT_RETENTION).toBe('30d');
    expect([stack.influxdb, stack.grafana].flatMap(mountsOf).map(([, target]) => target)).toEqual(
      expect.arrayContaining(['/var/lib/influxdb2', '/etc/influxdb2', '/var/lib/grafana']),
    );
  });

  test('Grafana finds its provisioning and dashboards, and opens on the Overview', () => {
    const [provider] = parse(readGrafanaFile('provisioning/dashboards/acme-otel.yml')).providers;
    const home = stack.grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH ?? '';
    const paths = ['/etc/grafana/provisioning', provider.options.path, home].map((path) =>
      mountedAt(stack, path),
    );
    expect(paths).toEqual(['grafana/provisioning', 'grafana/dashboards', 'grafana/dashboards/overview.json']);
    expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
  });

  test('every folder that Grafana provisions from is there, or it logs an error at each start', () => {
    for (const folder of ['alerting', 'dashboards', 'datasources', 'plugins']) {
      const [file] = readdirSync(join(ROOT, 'grafana/provisioning', folder));
      expect(parse(readGrafanaFile(`provisioning/${folder}/${file}`))).toMatchObject({ apiVersion: 1 });
    }
  });

  test('every query goes to the provisioned data source', () => {
    const uids = JSON.stringify([DASHBOARDS, ALERT_RULES]).matchAll(
      /"datasource(?:Uid":|":\{[^}]*"uid":)"([^"]*)"/g,
    );
    expect(new Set([...uids].map(([, uid]) => uid))).toEqual(new Set([dataSourceOf(stack).uid, '__expr__']));
  });
});

test("a .env's org, bucket and token reach both servers, and the app's INFLUX_URL does not", () => {
  const stack = resolveStack(
    'INFLUX_ORG=books\nINFLUX_BUCKET=2026\nINFLUX_TOKEN=a+b/c_d-e==\nINFLUX_URL=http://127.0.0.1:8086\n',
  );
  expectCredentials(stack, { org: 'books', bucket: '2026', token: 'a+b/c_d-e==' });
});
