import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { hasMicromamba, installCondaPackage } from './conda-packages.ts';
import { unpackPackages, wrapWithLibraries } from './debian-packages.ts';
import { CACHE } from './paths.ts';

type Source = {
  /** For people. */
  title: string;
  /** Where its package puts it; a `*` stands for a version. */
  folder: string;
  /** What it says of its version, where another program has the same name. */
  version?: RegExp;
} & (
  | {
      debianPackages: string[];
      /** Downloaded with it, on the releases of Debian that have them. */
      extensions?: string[];
      /** Other programs of the package that the tests run, relative to `folder`. */
      companions?: string[];
    }
  | { condaPackage: string }
);

const HYPOPG_PACKAGE = 'postgresql-15-hypopg';

const SOURCES = {
  influxd: {
    title: 'InfluxDB 1.x',
    debianPackages: ['influxdb'],
    folder: 'usr/bin',
    version: /InfluxDB v1\./,
  },
  postgres: {
    title: 'PostgreSQL',
    debianPackages: ['postgresql'],
    folder: 'usr/lib/postgresql/*/bin',
    companions: ['initdb'],
    extensions: [HYPOPG_PACKAGE],
  },
  pgbouncer: { title: 'PgBouncer', debianPackages: ['pgbouncer'], folder: 'usr/sbin' },
  mariadbd: {
    title: 'MariaDB',
    debianPackages: ['mariadb-server', 'mariadb-server-core'],
    folder: 'usr/sbin',
    companions: ['../bin/mariadb-install-db'],
  },
  'redis-server': { title: 'Redis', debianPackages: ['redis-server', 'redis-tools'], folder: 'usr/bin' },
  chromium: {
    title: 'Chromium',
    debianPackages: ['chromium', 'chromium-common'],
    folder: 'usr/lib/chromium',
  },
  'docker-compose': { title: 'Docker Compose', debianPackages: ['docker-compose'], folder: 'usr/bin' },
  // Debian 12 has neither of these.
  mysqld: { title: 'MySQL 8', condaPackage: 'mysql-server=8.4', folder: 'bin', version: /Ver 8\./ },
  node: { title: 'Node.js 24', condaPackage: 'nodejs=24', folder: 'bin', version: /^v24\./ },
} satisfies Record<string, Source>;

export type Program = keyof typeof SOURCES;

export const PROGRAMS: Program[] = Object.keys(SOURCES).filter((name): name is Program => name in SOURCES);

const sourceOf = (name: Program): Source => SOURCES[name];
const versionArgs = (name: Program): string[] => [name === 'influxd' ? 'version' : '--version'];

/** Outside CI, the runner turns a failure with this error into a skip. */
export class MissingProgramError extends Error {
  override readonly name = 'MissingProgramError';

  constructor(program: Program | 'hypopg') {
    if (program === 'hypopg') {
      super(`Install PostgreSQL's extension HypoPG (on Debian: apt-get install ${HYPOPG_PACKAGE}).`);
      return;
    }
    const source = sourceOf(program);
    const hint =
      'condaPackage' in source
        ? 'or install micromamba, and the tests get it from conda-forge'
        : `on Debian: apt-get install ${source.debianPackages[0]}`;
    super(`Install ${source.title} and put ${program} on PATH (${hint}).`);
  }
}

/** Where a downloaded program's packages are unpacked. */
export function downloadRoot(name: Program): string {
  return join(CACHE, 'programs', name);
}

function folderIn(name: Program, root: string): string {
  const [before = '', after] = SOURCES[name].folder.split('*');
  const parent = join(root, before);
  if (after === undefined || !existsSync(parent)) return parent;
  const versions = readdirSync(parent).filter((version) => existsSync(join(parent, version, after, name)));
  return join(parent, String(Math.max(...versions.map(Number))), after);
}

function isUsable(name: Program, path: string): boolean {
  if (!existsSync(path)) return false;
  return (
    sourceOf(name).version?.test(spawnSync(path, versionArgs(name), { encoding: 'utf8' }).stdout) ?? true
  );
}

/** The machine's own program, or else the downloaded one. */
export function locateProgram(name: Program): string | undefined {
  const onPath = (process.env.PATH ?? '').split(delimiter);
  // Debian keeps these off a user's PATH.
  const offPath = ['postgres', 'mariadbd', 'pgbouncer'].includes(name) ? [folderIn(name, '/')] : [];
  return [...offPath, ...onPath, folderIn(name, downloadRoot(name))]
    .map((folder) => join(folder, name))
    .find((path) => isUsable(name, path));
}

/** The full path of a program. Without it, the test that asks is skipped, or fails under CI. */
export function findProgram(name: Program): string {
  const path = locateProgram(name);
  if (!path) throw new MissingProgramError(name);
  return path;
}

function canDownload(name: Program): boolean {
  return 'condaPackage' in sourceOf(name) ? hasMicromamba() : existsSync('/etc/debian_version');
}

/** Gets a program from the machine's apt sources or conda-forge. Throws where that fails, or it does not run. */
function downloadProgram(name: Program): void {
  const source = sourceOf(name);
  const draft = `${downloadRoot(name)}.partial`;
  for (const stale of [draft, downloadRoot(name)]) rmSync(stale, { recursive: true, force: true });
  // A conda package has its final path written into it, so it cannot be moved into place.
  if ('condaPackage' in source) {
    installCondaPackage(source.condaPackage, downloadRoot(name));
    findProgram(name);
    return;
  }
  const { debianPackages, extensions = [] } = source;
  try {
    unpackPackages([...debianPackages, ...extensions], draft, join(CACHE, 'apt'));
  } catch (error) {
    if (extensions.length === 0) throw error;
    unpackPackages(debianPackages, draft, join(CACHE, 'apt'));
  }
  const folder = folderIn(name, draft);
  for (const file of [name, ...(source.companions ?? [])]) wrapWithLibraries(join(folder, file), draft);
  execFileSync(join(folder, name), versionArgs(name), { stdio: 'pipe' });
  renameSync(draft, downloadRoot(name));
}

/** Downloads a program that the machine lacks. Gives what is left for the developer to do, if anything. */
export function provideProgram(name: Program): string[] {
  if (locateProgram(name)) return [];
  if (canDownload(name)) {
    console.error(`${SOURCES[name].title} is not installed. Downloading it into .cache/programs.`);
    try {
      downloadProgram(name);
      return [];
    } catch (error) {
      console.error(`That failed: ${String(error).trim().split('\n').at(-1)}`);
    }
  }
  return [new MissingProgramError(name).message];
}
