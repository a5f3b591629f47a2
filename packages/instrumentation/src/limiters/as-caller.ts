import { type Caller, currentCaller, runAsCaller } from '@acme/call-sites';
import { isFunction, type Method } from '../drivers/untyped.ts';

/** A proxy, because queues read a function's `length`, and whether it is async. */
export function runningAs(task: Method, callerOf: (args: unknown[]) => Caller | undefined): Method {
  return new Proxy(task, {
    apply(target, self, args) {
      const caller = callerOf(args);
      return caller ? runAsCaller(caller, target, self, args) : target.apply(self, args);
    },
  });
}

/** The task runs in the request that is running now, and not in the one whose work lets it start. */
export function asCaller(task: Method): Method {
  const caller = currentCaller();
  return runningAs(task, () => caller);
}

/** Wraps a method whose first function argument is the task. */
export function bindingTask(method: Method): Method {
  return function (...args) {
    const task = args.find(isFunction);
    if (task) args[args.indexOf(task)] = asCaller(task);
    return method.apply(this, args);
  };
}
