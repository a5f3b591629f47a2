import { existsSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const OWN_DIRECTORY = dirname(fileURLToPath(import.meta.url)) + sep;
const CONTEXT_FRAME = /^\s+at AsyncLocalStorage\.run \(node:/;

/** False when this package is in the app's bundle, whose frames are the app's too. */
let isOwnDirectory: boolean | undefined;

/** Takes our wrappers out of an error's stack, which the app may log or send to its client. */
export function hideOwnFrames(error: unknown): void {
  try {
    if (!(error instanceof Error) || !error.stack?.includes(OWN_DIRECTORY)) return;
    isOwnDirectory ??= existsSync(`${OWN_DIRECTORY}register.cjs`);
    if (!isOwnDirectory) return;
    const lines = error.stack.split('\n');
    const isOwn = (line = ''): boolean => /^\s+at /.test(line) && line.includes(OWN_DIRECTORY);
    error.stack = lines
      .filter((line, at) => !isOwn(line) && !(CONTEXT_FRAME.test(line) && isOwn(lines[at + 1])))
      .join('\n');
  } catch {
    // It is frozen, or its stack is not text.
  }
}
