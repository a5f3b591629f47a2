import Module, { createRequire } from 'node:module';
import { assignOwn } from './promise-subclass-hook.ts';
import { wrapMethod } from './wrap-method.ts';

export interface LoadedFile {
  /** The package's folder under `node_modules`, which is its name unless it was installed under an alias. */
  readonly folder: string;
  /** Within the package, with forward slashes. */
  readonly file: string;
  /** The package's own folder. */
  readonly directory: string;
  readonly exports: unknown;
  /** Missing for a file that had loaded before we did. */
  readonly replace?: (exports: object) => void;
}

const IN_PACKAGE = /^(.*\/node_modules\/((?:@[^/]+\/)?[^/]+))\/(.+)$/;
const listeners: ((file: LoadedFile) => void)[] = [];

function describe(filename: string, exports: unknown): LoadedFile | undefined {
  const [, directory, folder, file] = IN_PACKAGE.exec(filename.replaceAll('\\', '/')) ?? [];
  return directory && folder && file ? { directory, folder, file, exports } : undefined;
}

/**
 * Calls `listener` for each CommonJS file of a package once it has loaded. `import` reaches these files
 * through the same loader, so ESM apps need no loader hook. The listener must not throw.
 */
export function onFileLoaded(listener: (file: LoadedFile) => void): void {
  if (listeners.push(listener) > 1) return;
  const prototype: Module & { load?(this: Module, filename: string): unknown } = Module.prototype;
  if (!prototype.load) return;
  wrapMethod(
    prototype,
    'load',
    (original) =>
      function (this: Module, filename: string) {
        // Not after `load`, whose last step keeps the exports for `import`: `replace` would come too late.
        Object.defineProperty(this, 'loaded', {
          configurable: true,
          get: () => false,
          set: (loaded) => {
            assignOwn(this, 'loaded', loaded);
            announceFile(filename, this);
          },
        });
        return original.call(this, filename);
      },
  );
}

/** Also for a file that another loader than Node's has loaded, as Jest's does. */
export function announceFile(filename: string, module: { exports: unknown }): void {
  const loaded = describe(filename, module.exports);
  if (!loaded) return;
  const replace = (exports: object): void => {
    module.exports = exports;
  };
  for (const each of listeners) each({ ...loaded, replace });
}

/** The files that loaded before we did. */
export function filesLoaded(): LoadedFile[] {
  return Object.entries(createRequire(import.meta.url).cache).flatMap(
    ([filename, module]) => (module?.loaded && describe(filename, module.exports)) || [],
  );
}
