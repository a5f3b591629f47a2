// `node --watch-path` has no way to leave a folder out, so each write to the store would restart the app.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { warn } from '@acme/core';

function parentArguments(): string[] | undefined {
  try {
    if (process.platform === 'linux')
      return readFileSync(`/proc/${process.ppid}/cmdline`, 'utf8').split('\0');
    const { execFileSync } = process.getBuiltinModule('node:child_process');
    return execFileSync('ps', ['-o', 'args=', '-p', String(process.ppid)], {
      encoding: 'utf8',
      stdio: 'pipe',
    }).split(/\s+/);
  } catch {
    return undefined;
  }
}

function isWithin(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function watchedPaths(args: readonly string[]): string[] {
  return args.flatMap((argument, index) =>
    args[index - 1] === '--watch-path' ? argument : (/^--watch-path=(.*)$/s.exec(argument)?.[1] ?? []),
  );
}

/** Moves the default store out of a watched folder, through `ACME_OTEL_DIR`, and returns whether it did. */
export function moveWatchedStore(directory: string): boolean {
  const { env } = process;
  // Plain `--watch` follows only the modules that the app reports over IPC.
  if (!env.WATCH_REPORT_DEPENDENCIES || process.send) return false;
  const args = parentArguments();
  if (!(args ? watchedPaths(args) : ['.']).some((path) => isWithin(directory, resolve(path)))) return false;
  if (!args || env.ACME_OTEL_DIR || directory !== resolve('.acme-otel')) {
    warn(
      'watched store',
      `If --watch-path covers ${directory}, each write there restarts the app. Set ACME_OTEL_DIR to a folder outside it.`,
    );
    return false;
  }
  const digest = createHash('sha256').update(directory).digest('hex').slice(0, 8);
  const cache = env.XDG_CACHE_HOME || join(homedir(), '.cache');
  env.ACME_OTEL_DIR = join(cache, 'acme-otel', `${basename(process.cwd())}-${digest}`);
  warn(
    'watched store',
    `--watch-path covers .acme-otel, where each write would restart the app, so the data goes elsewhere. Run acme-otel's commands with ACME_OTEL_DIR=${env.ACME_OTEL_DIR}`,
  );
  return true;
}
