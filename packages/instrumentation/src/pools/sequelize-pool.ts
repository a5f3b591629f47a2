import type { Method } from '../drivers/untyped.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { askPool, poolRelease, whenGranted } from './take-and-release.ts';

interface Pool {
  acquire(this: Pool): Promise<unknown>;
  release: Method;
  destroy: Method;
}

export function patchSequelizePool({ Pool: { prototype } }: { Pool: { prototype: Pool } }): void {
  wrapMethod(
    prototype,
    'acquire',
    (original) =>
      function acquire() {
        const grant = askPool(this);
        return whenGranted(original.call(this), grant);
      },
  );
  wrapMethod(prototype, 'release', poolRelease);
  wrapMethod(prototype, 'destroy', poolRelease);
}
