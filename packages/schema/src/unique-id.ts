const hex = (): string =>
  Math.floor(Math.random() * 2 ** 32)
    .toString(16)
    .padStart(8, '0');

// Captured at load, because apps and their tests replace it with a fake.
const nowNs = process.hrtime.bigint;

/**
 * For the name of a file in a folder that processes share, where process ids repeat across containers and
 * threads. The clock keeps ids apart in an app that has seeded `Math.random`.
 */
export function uniqueId(): string {
  return hex() + hex() + nowNs().toString(16);
}
