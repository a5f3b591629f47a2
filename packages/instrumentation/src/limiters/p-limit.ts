// From version 5 it keeps the context itself.
import { realpathSync } from 'node:fs';
import { appRootDirectory } from '@acme/call-sites';
import { isFunction, type Method } from '../drivers/untyped.ts';
import { patchEsModules } from '../loading/es-modules.ts';
import { findPackage } from '../loading/installed-package.ts';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { asCaller } from './as-caller.ts';

/** Proxies, so that `activeCount` and the other properties stay live. */
function bindingLimits(createLimit: Method): Method {
  return new Proxy(createLimit, {
    apply: (create, self, args) =>
      new Proxy(Object(create.apply(self, args)), {
        apply: (limit, itself, [task, ...rest]) =>
          limit.call(itself, isFunction(task) ? asCaller(task) : task, ...rest),
      }),
  });
}

/** Version 4 is an ES module with one function, which cannot be replaced. Its tasks wait in this package's queue. */
const yoctoQueue: Library = {
  name: 'yocto-queue',
  kind: 'limiter',
  majors: [1],
  esModules: {
    'index.js': ({ default: Queue }: { default: { prototype: { enqueue: Method } } }) =>
      wrapMethod(
        Queue.prototype,
        'enqueue',
        (enqueue) =>
          function (value) {
            return enqueue.call(
              this,
              isFunction(value) && value.name === 'bound run' ? asCaller(value) : value,
            );
          },
      ),
  },
};

function patchVersion4(): void {
  const installed = findPackage('p-limit', appRootDirectory());
  if (installed?.version?.startsWith('4.')) patchEsModules(yoctoQueue, realpathSync(installed.directory));
}

export const pLimit: Library = {
  name: 'p-limit',
  kind: 'limiter',
  majors: [2, 3, 4, 5, 6, 7],
  esModulesSince: 4,
  esModules: { 'index.js': patchVersion4 },
  files: {
    'p-limit/index.js'(exports: unknown, replace) {
      if (!isFunction(exports) || !replace) return;
      const bound = bindingLimits(exports);
      if ('default' in exports) exports.default = bound;
      replace(bound);
    },
  },
};
