// What a build offers its users, seen from outside, as lists of short facts.
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type AppOptions, runApp, spawnApp } from '../support/app.ts';
import { ROOT } from '../support/paths.ts';
import { startRedis } from '../support/redis.ts';
import { waitForOutput } from '../support/server.ts';
import { tempDirectory } from '../support/temp-directory.ts';

export type Facts = Record<string, string[]>;

const VIEWS = ['overview', 'route', 'queries', 'query', 'findings', 'request', 'jobs', 'runtime', 'sources'];
/** These load only inside their test runner, and export nothing. */
const RUNNERS = ['./jest', './vitest'];

const fixture = (name: string) => new URL(`fixtures/${name}`, import.meta.url);

async function outputOf(file: string | URL, options: AppOptions): Promise<string> {
  const { code, stdout, stderr } = await runApp(file, { flag: 'none', cwd: tempDirectory(), ...options });
  if (code !== 0) throw new Error(`${file} ${options.args?.join(' ') ?? ''} failed:\n${stderr}`);
  return stdout;
}

/** Each key with its type, such as `routes[].count: number`. */
function shapeOf(value: unknown, path: string): string[] {
  if (value === null) return [];
  if (Array.isArray(value)) return [`${path}: array`, ...value.flatMap((item) => shapeOf(item, `${path}[]`))];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return [
    `${path}: object`,
    ...Object.entries(value).flatMap(([key, each]) => shapeOf(each, `${path}.${key}`)),
  ];
}

function entriesOf(build: string, condition: 'default' | 'types'): [name: string, file: string][] {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  return Object.keys(exports)
    .filter((name) => exports[name][condition])
    .map((name): [string, string] => [name, join(build, basename(exports[name][condition]))])
    .filter(([, file]) => existsSync(file));
}

async function exported(build: string): Promise<Facts> {
  const entries = entriesOf(build, 'default');
  const loadable = entries.filter(([name]) => !RUNNERS.includes(name));
  const args = loadable.map(([, file]) => file);
  const lists: string[][] = JSON.parse(await outputOf(fixture('exports.cjs'), { args }));
  return {
    entries: entries.map(([name]) => name),
    exports: loadable.flatMap(([name], place) => lists[place].map((fact) => `${name} ${fact}`)),
    'declared names': entriesOf(build, 'types').flatMap(([name, file]) =>
      [...readFileSync(file, 'utf8').matchAll(/^export (?:type )?\{ (\w[^}]*)\}/gm)].flatMap(([, list]) =>
        list.split(',').map((item) => `${name} ${item.trim().split(' ').at(-1)}`),
      ),
    ),
  };
}

async function settings(build: string): Promise<Facts> {
  return { settings: JSON.parse(await outputOf(fixture('settings.cjs'), { env: { BUILD: build } })) };
}

async function commands(build: string): Promise<Facts> {
  const flagsIn = (help: string) => help.match(/(?<=^ +|, )--?[a-z][\w-]*/gm) ?? [];
  const helpOf = (...args: string[]) => outputOf(join(build, 'cli.cjs'), { args: [...args, '--help'] });
  const overview = await helpOf();
  const facts = flagsIn(overview);
  for (const name of overview.match(/(?<=^ {2})[a-z]+(?= {2})/gm) ?? []) {
    facts.push(name, ...flagsIn(await helpOf(name)).map((flag) => `${name} ${flag}`));
  }
  return { 'commands and flags': facts };
}

async function apiRoutes(build: string, env: AppOptions['env'], parameters: URLSearchParams) {
  const args = ['dashboard', '--host', '127.0.0.1', '--port', '0'];
  const dashboard = spawnApp(join(build, 'cli.cjs'), { flag: 'none', args, env, cwd: tempDirectory() });
  try {
    const [url] = await waitForOutput(dashboard, /http:\/\/127\.0\.0\.1:\d+(?=\D)/);
    const facts = [];
    for (const view of VIEWS) {
      const { status, headers } = await fetch(`${url}/api/${view}?${parameters}`);
      facts.push(`GET /api/${view}: ${status} ${headers.get('content-type')?.split(';')[0]}`);
    }
    return facts;
  } finally {
    await dashboard.stop();
  }
}

async function recorded(build: string): Promise<Facts> {
  const env = { ACME_OTEL_DIR: tempDirectory('store'), OTEL_SERVICE_NAME: 'shop', NODE_ENV: 'staging' };
  const redis = await startRedis();
  const events: { name: string }[] = JSON.parse(
    await outputOf(fixture('traffic.cjs'), {
      nodeArgs: ['--require', join(build, 'register.cjs')],
      env: { ...env, BUILD: build, REDIS_URL: redis.url },
    }).finally(redis.stop),
  );
  const args = ['report', '--json', '--since', '1h', '--service', 'shop', '--env', 'staging', '--limit', '5'];
  const report = JSON.parse(await outputOf(join(build, 'cli.cjs'), { args, env }));
  const { location, fingerprint, requestId: id } = report.findings[0];
  return {
    'keys of events': events.flatMap((event) => shapeOf(event, event.name)),
    'keys of the report': shapeOf(report, 'report'),
    'routes of the dashboard': await apiRoutes(
      build,
      env,
      new URLSearchParams({ range: '1h', location, fingerprint, id }),
    ),
  };
}

/** `build` is a `dist` folder that can find the package's dependencies. */
export async function surfaceOf(build: string): Promise<Facts> {
  const areas = await Promise.all([exported, settings, commands, recorded].map((observe) => observe(build)));
  return Object.fromEntries(
    areas
      .flatMap((facts) => Object.entries(facts))
      .map(([area, facts]) => [area, [...new Set(facts)].sort()]),
  );
}
