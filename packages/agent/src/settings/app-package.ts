import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isRecord } from './parsers.ts';

const OWN_DIRECTORY = dirname(fileURLToPath(import.meta.url));

export interface AppPackage {
  readonly name?: string | undefined;
  readonly version?: string | undefined;
  readonly dependencies: string[];
  readonly devDependencies: string[];
  /** Why it could not be read. */
  readonly problem?: string;
}

/** Build folders often have a `package.json` that only sets `type`. Nitro's lists what the build needs. */
const BUILD_FOLDER = /[\\/](?:dist|build|out|\.next|\.output(?:[\\/]server)?)$/;

/** The script that Node was started with. */
export function entryFile(): string | undefined {
  try {
    // As typed, the path may lack its extension or be a folder.
    return realpathSync(createRequire(import.meta.url).resolve(process.argv[1] ?? ''));
  } catch {
    return undefined;
  }
}

function entryDirectory(): string | undefined {
  const file = entryFile();
  const directory = file && dirname(file);
  // A runner or a CLI says nothing about where the app is.
  return directory === OWN_DIRECTORY || `${directory}${sep}`.includes(`${sep}node_modules${sep}`)
    ? undefined
    : directory;
}

function packageAbove(directory: string): string | undefined {
  if (existsSync(join(directory, 'package.json')) && !BUILD_FOLDER.test(directory)) return directory;
  return dirname(directory) === directory ? undefined : packageAbove(dirname(directory));
}

/** Nuxt and Nitro write the server into this folder, with the app's name and `-prod` in its `package.json`. */
const isNitroBuild = (directory: string): boolean =>
  basename(directory) === 'server' && existsSync(join(directory, '../nitro.json'));

/** The folder of the nearest `package.json` above the entry script, or else the working directory. */
export function findAppRoot(): string {
  const start = entryDirectory() ?? process.cwd();
  return packageAbove(start) ?? (isNitroBuild(start) ? start : process.cwd());
}

const NO_PACKAGE: AppPackage = { dependencies: [], devDependencies: [] };
const text = (value: unknown): string | undefined => (typeof value === 'string' && value) || undefined;
const keys = (value: unknown): string[] => (isRecord(value) ? Object.keys(value) : []);

function read(appRoot: string): AppPackage {
  const path = join(appRoot, 'package.json');
  if (!existsSync(path)) return NO_PACKAGE;
  try {
    const manifest = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
    const name = text(manifest.name);
    return {
      name: isNitroBuild(appRoot) ? name?.replace(/(?<=.)-prod$/, '') : name,
      version: text(manifest.version),
      dependencies: keys(manifest.dependencies),
      devDependencies: keys(manifest.devDependencies),
    };
  } catch {
    return { ...NO_PACKAGE, problem: `${path} is not readable JSON. Fix it, or set OTEL_SERVICE_NAME.` };
  }
}

const packages = new Map<string, AppPackage>();

/** Each folder's is read once. */
export function readAppPackage(appRoot: string): AppPackage {
  const known = packages.get(appRoot) ?? read(appRoot);
  packages.set(appRoot, known);
  return known;
}
