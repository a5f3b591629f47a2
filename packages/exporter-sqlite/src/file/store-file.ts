import { chmodSync, existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { hasCode, StoreFault } from '../faults.ts';

const LOG_SUFFIXES = ['-wal', '-shm'];
const ABANDONED_LOCK_MS = 5000;

export function storeFileIn(directory: string): string {
  return resolve(directory, 'store.db');
}

export function sizeOfFiles(paths: readonly string[]): number {
  return paths.reduce((sum, path) => sum + (statSync(path, { throwIfNoEntry: false })?.size ?? 0), 0);
}

/** Changes when the file is deleted or replaced; `undefined` when there is none. */
export function identityOf(file: string): string | undefined {
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.dev}:${stats.ino}`;
}

/** Makes an empty file for the owner alone. SQLite gives its log files the same permissions. */
export function createIfMissing(file: string): void {
  if (existsSync(file)) return;
  exclusively(file, () => {
    if (existsSync(file)) return;
    // The log of a deleted store may still be open elsewhere, and must not be taken for the new one's.
    for (const suffix of LOG_SUFFIXES) rmSync(file + suffix, { force: true });
    // Made under another name: closing a file drops the locks that any thread of this process has on it.
    writeFileSync(`${file}.new`, '', { mode: 0o600 });
    renameSync(`${file}.new`, file);
  });
}

/** For a store that was copied or restored with wider permissions. */
export function restrictToOwner(file: string): void {
  for (const path of [file, ...LOG_SUFFIXES.map((suffix) => file + suffix)]) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats || stats.uid !== process.getuid?.() || (stats.mode & 0o077) === 0) continue;
    chmodSync(path, stats.mode & 0o700);
  }
}

/** Renames a damaged store and returns the new name, unless another writer has already replaced it. */
export function setAside(file: string, identity: string | undefined): string | undefined {
  return exclusively(file, () => {
    if (identity === undefined || identityOf(file) !== identity) return undefined;
    const stamp = new Date().toISOString().replace(/[-:.]/g, '');
    let target = `${file}.damaged-${stamp}`;
    while (existsSync(target)) target += '-2';
    restrictToOwner(file);
    for (const suffix of ['', ...LOG_SUFFIXES]) {
      if (existsSync(file + suffix)) renameSync(file + suffix, target + suffix);
    }
    return target;
  });
}

/** SQLite's locks are on the file, so they cannot guard making or replacing it. */
function exclusively<Result>(file: string, work: () => Result): Result {
  const lock = `${file}.lock`;
  const release = (): void => rmSync(lock, { recursive: true, force: true });
  try {
    mkdirSync(lock, { mode: 0o700 });
  } catch (error) {
    if (!hasCode(error, 'EEXIST')) throw error;
    const takenMs = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - takenMs) > ABANDONED_LOCK_MS) release();
    throw new StoreFault('locked', 'another process is creating it');
  }
  try {
    return work();
  } finally {
    release();
  }
}
