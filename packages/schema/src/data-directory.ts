import { accessSync, constants, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The folder itself, or the nearest one above it that exists. */
export function nearestExisting(folder: string): string {
  return existsSync(folder) || folder === dirname(folder) ? folder : nearestExisting(dirname(folder));
}

function makeFolder(directory: string): void {
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
  } catch (error) {
    // On a read-only file system Node says ENOENT. This throws the real cause.
    if (Object(error).code === 'ENOENT') accessSync(nearestExisting(directory), constants.W_OK);
    throw error;
  }
}

/** Makes the folder of the embedded store and the spool, private to its owner and ignored by git. */
export function prepareDataDirectory(directory: string): void {
  makeFolder(directory);
  const ignoreFile = join(directory, '.gitignore');
  // A folder that holds the user's own files must not be hidden from git.
  if (!existsSync(ignoreFile) && readdirSync(directory).length === 0) {
    writeFileSync(ignoreFile, '*\n', { mode: 0o600 });
  }
}
