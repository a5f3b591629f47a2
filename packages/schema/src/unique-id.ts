import { monotonicMs } from './clock.ts';

const hex = (): string =>
  Math.floor(Math.random() * 2 ** 32)
    .toString(16)
    .padStart(8, '0');

/**
 * For the name of a file in a folder that processes share, where process ids repeat across containers and
 * threads. The clock keeps ids apart in an app that has seeded `Math.random`.
 */
export function uniqueId(): string {
  return hex() + hex() + Math.floor(monotonicMs() * 1e6).toString(16);
}
