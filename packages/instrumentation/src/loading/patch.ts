import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { warn } from '@acme/core';
import type { Library } from './library.ts';
import { filesLoaded, type LoadedFile, onFileLoaded } from './module-hook.ts';

const patchedExports = new WeakSet<object>();
const patchedLibraries = new Set<string>();

/** Whether any of the library's code has been patched in this thread. */
export function isPatched(name: string): boolean {
  return patchedLibraries.has(name);
}

/** For a library that `install` reaches only once the app uses it. Never throws. */
export function patchLate(library: Library, change: () => void): void {
  if (attempt(library, change)) patchedLibraries.add(library.name);
}

function attempt(library: Library, change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    const tested = library.majors.length > 0 ? ` Versions ${library.majors.join(', ')} are covered.` : '';
    warn(
      library.name,
      `${library.name} is not recorded, because it could not be patched: ${cause}.${tested}`,
    );
    return false;
  }
}

/** Applies one of a library's patches, once for each copy of the file. `path` is a key of its `files`. */
function patchFile(library: Library, path: string, exports: unknown, replace?: LoadedFile['replace']): void {
  const patch = library.files?.[path];
  const isPatchable = typeof exports === 'function' || (typeof exports === 'object' && exports !== null);
  if (!patch || !isPatchable || patchedExports.has(exports)) return;
  patchedExports.add(exports);
  if (attempt(library, () => Reflect.apply(patch, undefined, [exports, replace])))
    patchedLibraries.add(library.name);
}

function warnOfLateStart({ name, whenLoadedFirst }: Library): void {
  if (!whenLoadedFirst) return;
  warn(
    name,
    `${name} was loaded before the monitor, so ${whenLoadedFirst}. Load the monitor first, as with "node --require @acme/otel-register".`,
  );
}

function packageNameIn(directory: string): unknown {
  try {
    return JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8')).name;
  } catch {
    return undefined;
  }
}

export function installLibraries(libraries: readonly Library[]): void {
  const byFile = new Map<string, { library: Library; path: string; packageName: string }[]>();
  for (const library of libraries) {
    for (const path of Object.keys(library.files ?? {})) {
      const [, packageName = '', file = ''] = /^((?:@[^/]+\/)?[^/]+)\/(.+)$/.exec(path) ?? [];
      byFile.set(file, [...(byFile.get(file) ?? []), { library, path, packageName }]);
    }
  }
  const patchIfOurs = ({ folder, file, directory, exports, replace }: LoadedFile): void => {
    for (const { library, path, packageName } of byFile.get(file) ?? []) {
      const isAlias =
        folder !== packageName && folder.includes(packageName) && packageNameIn(directory) === packageName;
      if (folder !== packageName && !isAlias) continue;
      if (!replace) warnOfLateStart(library);
      patchFile(library, path, exports, replace);
    }
  };
  onFileLoaded(patchIfOurs);
  filesLoaded().forEach(patchIfOurs);
  for (const library of libraries) if (library.install) attempt(library, library.install);
}
