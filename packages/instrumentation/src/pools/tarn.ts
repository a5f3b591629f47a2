import type { Method } from '../drivers/untyped.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { askPool, poolRelease, whenGranted } from './take-and-release.ts';

interface Pool {
  acquire(this: Pool): { promise: Promise<unknown> };
  release: Method;
}

/** Knex's pool. */
export function patchTarn({ Pool: { prototype } }: { Pool: { prototype: Pool } }): void {
  wrapMethod(
    prototype,
    'acquire',
    (original) =>
      function acquire() {
        const grant = askPool(this);
        const pending = original.call(this);
        pending.promise = whenGranted(pending.promise, grant);
        return pending;
      },
  );
  wrapMethod(prototype, 'release', poolRelease);
}
