import type { Method } from '../drivers/untyped.ts';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { bindingTask } from './as-caller.ts';

export const asyncLock: Library = {
  name: 'async-lock',
  kind: 'limiter',
  majors: [1],
  files: {
    'async-lock/lib/index.js': ({ prototype }: { prototype: { acquire: Method } }) =>
      wrapMethod(prototype, 'acquire', bindingTask),
  },
};
