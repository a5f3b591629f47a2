import { removeFrame } from './remove-frame.ts';
import { wrapMethod } from './wrap-method.ts';

type Method = (this: unknown, ...args: unknown[]) => unknown;

const seen = new WeakSet<object>();

/** Reaches a class that is not exported: `patch` gets the prototype of what the method returns, once. */
export function onPrototypeOfResult<Name extends string, Prototype>(
  target: Record<Name, Method>,
  name: Name,
  patch: (prototype: Prototype) => void,
): void {
  wrapMethod<Record<string, Method>, string>(
    target,
    name,
    (original) =>
      function wrapper(this: unknown, ...args) {
        let result: unknown;
        try {
          result = original.apply(this, args);
        } catch (error) {
          throw removeFrame(error, wrapper);
        }
        const prototype = typeof result === 'object' && result !== null && Object.getPrototypeOf(result);
        if (prototype && !seen.has(prototype)) {
          seen.add(prototype);
          patch(prototype);
        }
        return result;
      },
  );
}
