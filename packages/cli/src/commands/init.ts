import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
} from 'node:fs';
import { join, sep } from 'node:path';
import { parseArgs } from 'node:util';
import { type Command, UsageError } from '../command.ts';
import { PRODUCT_ROOT } from '../product.ts';

const COMPOSE_FILE = 'docker-compose.yml';
/** Compose takes one of these before ours. */
const PREFERRED_COMPOSE_FILES = ['compose.yaml', 'compose.yml'];
/** Grafana reads these as a user of its own, so they must be open to all, whatever the umask. */
const MOUNTED = ['grafana/provisioning', 'grafana/dashboards'];
const STACK = [COMPOSE_FILE, ...MOUNTED];

export const init: Command = {
  name: 'init',
  summary: 'Copy the Docker Compose stack (InfluxDB and Grafana) into your project.',
  usage: `Usage: acme-otel init [folder]

Writes ${COMPOSE_FILE} and grafana/ to the folder, the current one by default.
A file that exists is kept as it is.`,

  async run(args) {
    const [folder = '.', ...extra] = parseArgs({ args, allowPositionals: true }).positionals;
    if (extra.length > 0) throw new UsageError('init takes one folder at most.');
    for (const file of STACK.flatMap(filesUnder)) {
      const target = join(folder, file);
      console.log(`${copyIfAbsent(file, folder) ? 'created' : 'kept   '} ${target}`);
    }
    if (!MOUNTED.every((path) => isReadableByAll(join(folder, path)))) {
      const paths = MOUNTED.map((path) => join(folder, path)).join(' ');
      console.log(
        `\nGrafana runs as a user of its own, who cannot read some kept files. Run: chmod -R a+rX ${paths}`,
      );
    }
    console.log(`\n${nextStep(join(folder, COMPOSE_FILE))}`);
    return 0;
  },
};

function filesUnder(path: string): string[] {
  const source = join(PRODUCT_ROOT, path);
  if (!statSync(source).isDirectory()) return [path];
  return readdirSync(source).flatMap((name) => filesUnder(join(path, name)));
}

function isReadableByAll(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return !stats || (stats.mode & 0o004) !== 0;
  if (process.platform === 'win32') return true;
  return (
    (stats.mode & 0o005) === 0o005 && readdirSync(path).every((name) => isReadableByAll(join(path, name)))
  );
}

function copyIfAbsent(file: string, folder: string): boolean {
  const target = join(folder, file);
  if (existsSync(target)) return false;
  try {
    mkdirSync(folder, { recursive: true });
    let parent = folder;
    for (const name of file.split(sep).slice(0, -1)) {
      parent = join(parent, name);
      if (existsSync(parent)) continue;
      mkdirSync(parent);
      chmodSync(parent, 0o755);
    }
    copyFileSync(join(PRODUCT_ROOT, file), target, constants.COPYFILE_EXCL);
    chmodSync(target, 0o644);
    return true;
  } catch (error) {
    const cause = error instanceof Error && 'code' in error ? error.code : error;
    throw new Error(`Cannot create ${target} (${cause}). Name another folder: acme-otel init <folder>`);
  }
}

function nextStep(composeFile: string): string {
  if (readFileSync(composeFile, 'utf8') !== readFileSync(join(PRODUCT_ROOT, COMPOSE_FILE), 'utf8')) {
    return `${composeFile} differs from ours. For the stack in a folder of its own: acme-otel init monitoring`;
  }
  const isDefault = composeFile === COMPOSE_FILE && !PREFERRED_COMPOSE_FILES.some((name) => existsSync(name));
  return `Next: docker compose ${isDefault ? '' : `-f ${composeFile} `}up, then open Grafana at http://127.0.0.1:3001`;
}
