import { resolve, sep } from 'node:path';

const firstUser = process.geteuid?.();

/** The user that the process has become through `setuid()` or `seteuid()`. */
function laterUser(): number | undefined {
  const user = process.geteuid?.();
  return user === firstUser ? undefined : user;
}

function detailsOf(error: unknown): Readonly<Record<string, unknown>> {
  return Object(error);
}

/** The flags that Node's permission model needs for the data directory, and has not got. */
export function missingFlags(directory: string): string[] {
  const inside = resolve(directory) + sep;
  return ['read', 'write']
    .filter((access) => process.permission?.has(`fs.${access}`, `${inside}file`) === false)
    .map((access) => `--allow-fs-${access}="${inside}*"`);
}

/** A sentence on what to do when the data directory cannot be written. */
export function adviceOnWriting(directory: string, error: unknown): string {
  const flags = missingFlags(directory);
  if (flags.length > 0) return `Start Node with ${flags.join(' ')}.`;
  const { code } = detailsOf(error);
  const user = laterUser();
  if (code === 'EROFS') {
    return 'The file system is read-only: mount a volume there, or set ACME_OTEL_DIR to a writable folder.';
  }
  if (user !== undefined && (code === 'EACCES' || code === 'EPERM')) {
    return `The process has changed to user ${user}: give that user permissions for ${directory} and its files, or set ACME_OTEL_DIR to a folder of theirs.`;
  }
  return 'Check its permissions and free space, or set ACME_OTEL_DIR to another folder.';
}

/** What to do, without a full stop, when a restriction is why a package cannot be loaded. */
export function adviceOnLoading(error: unknown): string | undefined {
  if (detailsOf(error).code === 'ERR_ACCESS_DENIED') {
    return 'Start Node with --allow-fs-read for the node_modules folder';
  }
  const user = laterUser();
  return user === undefined
    ? undefined
    : `The process has changed to user ${user}: let that user read node_modules`;
}
