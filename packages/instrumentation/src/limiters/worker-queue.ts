// `async` and `fastq` queue plain values for one worker function. The values stay as they are, since the app
// can look at them, so their callers wait in a list beside the queue.
import { type Caller, currentCaller } from '@acme/call-sites';
import { callMethod, isFunction, type Method, property } from '../drivers/untyped.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { runningAs } from './as-caller.ts';

const ADDERS = ['push', 'pushAsync', 'unshift', 'unshiftAsync'];

/** Wraps a function that makes a queue. `tasksIn` says which tasks one pushed value stands for. */
export function bindingWorker(createQueue: Method, tasksIn: (pushed: unknown) => unknown[]): Method {
  return new Proxy(createQueue, {
    apply(create, self, args: unknown[]) {
      const worker = args.find(isFunction);
      if (!worker) return create.apply(self, args);
      const waiting = new Map<unknown, Caller[]>();
      args[args.indexOf(worker)] = runningAs(worker, ([task]) => {
        const callers = waiting.get(task);
        if (callers?.length === 1) waiting.delete(task);
        return callers?.shift();
      });
      const queue: Record<string, Method> = Object(create.apply(self, args));
      for (const name of ADDERS.filter((each) => isFunction(property(queue, each)))) {
        wrapMethod(
          queue,
          name,
          (add) =>
            function (...pushed) {
              // Tasks that were removed or killed have left their callers behind.
              if (waiting.size > 0 && callMethod(queue, 'idle')) waiting.clear();
              const caller = currentCaller();
              for (const task of tasksIn(pushed[0])) {
                const callers = waiting.get(task);
                if (!callers) waiting.set(task, [caller]);
                else if (name.startsWith('push')) callers.push(caller);
                else callers.unshift(caller);
              }
              return add.apply(this, pushed);
            },
        );
      }
      return queue;
    },
  });
}
