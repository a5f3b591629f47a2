// Node 20 has no hook for ES modules but a loader thread, which slows every import. A module that we load
// first is the instance that the app imports later, so its classes can be patched all the same.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { findPackage } from './installed-package.ts';
import type { Library } from './library.ts';
import { patchLate } from './patch.ts';

const reached = new Set<string>();

function requireNatively(path: string): unknown {
  try {
    const exports: unknown = createRequire(path)(path);
    // A hook such as tsx's answers with a CommonJS translation, which is not what `import` gets.
    return types.isModuleNamespaceObject(exports) ? exports : undefined;
  } catch {
    return undefined;
  }
}

export function patchEsModules(library: Library, appRoot: string): void {
  const installed = findPackage(library.name, appRoot);
  if (!installed || Number.parseInt(installed.version ?? '', 10) < (library.esModulesSince ?? 0)) return;
  for (const [file, patch] of Object.entries(library.esModules ?? {})) {
    const path = join(installed.directory, file);
    if (reached.has(path) || !existsSync(path)) continue;
    reached.add(path);
    const apply = (exports: unknown): void =>
      patchLate(library, () => Reflect.apply(patch, undefined, [exports]));
    const exports = requireNatively(path);
    if (exports) apply(exports);
    // If this fails too, so does the app's own import, which says why.
    else import(/* webpackIgnore: true */ pathToFileURL(path).href).then(apply, () => {});
  }
}
