// From version 5 it keeps the context itself.
import { isFunction, type Method } from '../drivers/untyped.ts';
import type { Library } from '../loading/library.ts';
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

export const pLimit: Library = {
  name: 'p-limit',
  kind: 'limiter',
  majors: [2, 3, 4, 5, 6, 7],
  files: {
    'p-limit/index.js'(exports: unknown, replace) {
      if (!isFunction(exports) || !replace) return;
      const bound = bindingLimits(exports);
      if ('default' in exports) exports.default = bound;
      replace(bound);
    },
  },
};
