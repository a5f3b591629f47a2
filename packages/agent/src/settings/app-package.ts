import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isRecord } from './parsers.ts';

const OWN_DIRECTORY = dirname(fileURLToPath(import.meta.url));

export interface AppPackage {
  readonly name?: string | undefined;
  readonly version?: string | undefined;
  readonly dependencies: string[];
  /** Why it could not be read. */
  readonly problem?: string;
}

function entryDirectory(): string | undefined {
  try {
    // As typed, the path may lack its extension or be a folder.
    const directory = dirname(realpathSync(createRequire(import.meta.url).resolve(process.argv[1] ?? '')));
    // A runner or a CLI says nothing about where the app is.
    return directory === OWN_DIRECTORY || `${directory}${sep}`.includes(`${sep}node_modules${sep}`)
      ? undefined
      : directory;
  } catch {
    return undefined;
  }
}

function packageAbove(directory: string): string | undefined {
  // Build folders often have a `package.json` that only sets `type`.
  const isPackage =
    existsSync(join(directory, 'package.json')) && !/[\\/](?:dist|build|out)$/.test(directory);
  if (isPackage) return directory;
  return dirname(directory) === directory ? undefined : packageAbove(dirname(directory));
}

/** The folder of the nearest `package.json` above the entry script, or else the working directory. */
export function findAppRoot(): string {
  return packageAbove(entryDirectory() ?? process.cwd()) ?? process.cwd();
}

export function readAppPackage(appRoot: string): AppPackage {
  const path = join(appRoot, 'package.json');
  if (!existsSync(path)) return { dependencies: [] };
  try {
    const { name, version, dependencies } = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
    return {
      name: typeof name === 'string' && name !== '' ? name : undefined,
      version: typeof version === 'string' && version !== '' ? version : undefined,
      dependencies: isRecord(dependencies) ? Object.keys(dependencies) : [],
    };
  } catch {
    return { dependencies: [], problem: `${path} is not readable JSON. Fix it, or set OTEL_SERVICE_NAME.` };
  }
}
