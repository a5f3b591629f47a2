import { promises as fs, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { prepareDataDirectory } from '@acme/schema';
import { errorCode } from '../error-code.ts';

/** Ends the name of a file until it is whole, so that no other process takes it for a torn one. */
export const UNFINISHED = /\.(tmp|tmp-sync)$/;

const OWNER_ONLY = { mode: 0o600 };

/** Makes a folder directly inside the data directory. */
function prepareFolder(folder: string): void {
  prepareDataDirectory(dirname(folder));
  mkdirSync(folder, { recursive: true, mode: 0o700 });
}

export async function writePrivateFile(path: string, content: Buffer | string): Promise<void> {
  const unfinished = `${path}.tmp`;
  try {
    await fs.writeFile(unfinished, content, OWNER_ONLY).catch((error: unknown) => {
      if (errorCode(error) !== 'ENOENT') throw error;
      prepareFolder(dirname(path));
      return fs.writeFile(unfinished, content, OWNER_ONLY);
    });
    await fs.rename(unfinished, path);
  } catch (error) {
    await fs.rm(unfinished, { force: true }).catch(() => undefined);
    throw error;
  }
}

/** Also takes over from a `writePrivateFile` of the same path that is under way. */
export function writePrivateFileSync(path: string, content: Buffer | string): void {
  const unfinished = `${path}.tmp-sync`;
  prepareFolder(dirname(path));
  try {
    writeFileSync(unfinished, content, OWNER_ONLY);
    renameSync(unfinished, path);
  } catch (error) {
    rmSync(unfinished, { force: true });
    throw error;
  }
  rmSync(`${path}.tmp`, { force: true });
}
