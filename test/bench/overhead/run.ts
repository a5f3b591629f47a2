// What the commands of the benchmarks and the soak share.
import { chmodSync, rmSync } from 'node:fs';
import { tempDirectory } from '../../support/temp-directory.ts';

export function refuse(reason: string): never {
  console.error(reason);
  process.exit(2);
}

export function namesIn(flag: string, list: string, known: readonly string[]): string[] {
  const names = [...new Set(list.split(','))];
  return names.every((name) => known.includes(name)) ? names : refuse(`${flag} takes ${known.join(', ')}.`);
}

export function wholeNumberIn(flag: string, text: string, least: number): number {
  const isRight = /^\d+$/.test(text) && Number(text) >= least;
  return isRight ? Number(text) : refuse(`${flag} takes a whole number of ${least} or more.`);
}

/** Puts all temp folders in one that goes when the run ends. */
export function useRunDirectory(): void {
  const directory = tempDirectory('bench');
  process.env.TEST_RUN_DIRECTORY = directory;
  // Under root, PostgreSQL runs as another user and must be able to pass through.
  chmodSync(directory, 0o711);
  process.on('exit', () => rmSync(directory, { recursive: true, force: true, maxRetries: 3 }));
  // Without a listener, a signal would skip the clean-up at exit.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
}
