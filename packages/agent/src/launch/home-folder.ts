import { getEnvironmentData, isMainThread, setEnvironmentData } from 'node:worker_threads';
import { PACKAGE, resolveHere } from './inherited-flag.ts';

const HOME = '_ACME_OTEL_HOME';

export function offerHomeFolder(): void {
  process.env[HOME] = process.cwd();
}

/**
 * The folder that the store's path is relative to, which is where the app started. A worker has its process's.
 * A child that runs outside any install of this package has its parent's, and leaves no files where it works.
 */
export function settleHomeFolder(): string {
  if (!isMainThread) return String(getEnvironmentData(HOME) ?? process.cwd());
  const offered = process.env[HOME];
  if (offered && offered !== process.cwd() && resolveHere(PACKAGE)) offerHomeFolder();
  const folder = process.env[HOME] ?? process.cwd();
  setEnvironmentData(HOME, folder);
  return folder;
}
