// Knows whether a count of zero means that nothing ran, or that nothing could have been seen.

import type { Step } from '@acme/core';
import { isPatched, LIBRARIES } from '@acme/instrumentation';

export type ClientKind = 'driver' | 'cache';

const kindsAtWork = new Set<ClientKind>();
/** Under Jest, the libraries of the running test file: what an earlier file loaded is gone. */
let loadedByTestFile: Set<string> | undefined;

export function startTestFile(): void {
  kindsAtWork.clear();
  loadedByTestFile = new Set();
}

/** `path` is a file, or the name of one of Node's own modules. */
export function noteLoaded(path: string): void {
  const slashed = path.replaceAll('\\', '/');
  for (const { name, files = {} } of LIBRARIES) {
    if (name === path || Object.keys(files).some((file) => slashed.endsWith(`/${file}`)))
      loadedByTestFile?.add(name);
  }
}

export function noteWork({ kind }: Step): void {
  if (kind === 'sql') kindsAtWork.add('driver');
  else if (kind === 'cache') kindsAtWork.add('cache');
}

/** The names of the drivers or cache clients that we can instrument. */
export function covered(kind: ClientKind): string[] {
  return LIBRARIES.filter((library) => library.kind === kind).map(({ name }) => name);
}

export function isInstrumented(kind: ClientKind): boolean {
  return (
    kindsAtWork.has(kind) ||
    covered(kind).some((name) => isPatched(name) && (loadedByTestFile?.has(name) ?? true))
  );
}
