import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

export interface InstalledPackage {
  readonly directory: string;
  /** Not the folder's, for an alias. */
  readonly name?: string;
  readonly version?: string;
}

/** The package that the app gets by this name. Read from the disk, since `exports` may hide its package.json. */
export function findPackage(folder: string, appRoot: string): InstalledPackage | undefined {
  for (const parent of createRequire(join(appRoot, 'package.json')).resolve.paths(folder) ?? []) {
    const directory = join(parent, folder);
    try {
      const { name, version } = JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8'));
      return { directory, name, version };
    } catch {
      // It may be further up.
    }
  }
  return undefined;
}
