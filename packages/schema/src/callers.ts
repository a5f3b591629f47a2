export const MAX_CALLERS = 8;

const SEPARATOR = ' < ';

/** The value of `code.callers`, from `file:line` texts with the innermost first. */
export function joinCallers(callers: readonly string[]): string {
  return callers.slice(0, MAX_CALLERS).join(SEPARATOR);
}

/** Splits only after a line number, since a file's name may hold the separator. */
export function splitCallers(stored: string): string[] {
  return stored === '' ? [] : stored.split(/(?<=:\d+) < /);
}
