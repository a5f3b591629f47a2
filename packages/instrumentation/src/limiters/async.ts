import type { Method } from '../drivers/untyped.ts';
import type { Library } from '../loading/library.ts';
import { bindingWorker } from './worker-queue.ts';

type Exports = Record<'queue' | 'priorityQueue', Method> & { default?: Exports };

const bind = (createQueue: Method): Method =>
  bindingWorker(createQueue, (pushed) => (Array.isArray(pushed) ? pushed : [pushed]));

function patchBundle(exports: Exports): void {
  const bound = { queue: bind(exports.queue), priorityQueue: bind(exports.priorityQueue) };
  Object.assign(exports, bound);
  if (exports.default) Object.assign(exports.default, bound);
}

/** Not `cargo`, whose one call does the work of many requests. */
export const async: Library = {
  name: 'async',
  kind: 'limiter',
  majors: [3],
  files: {
    'async/dist/async.js': patchBundle,
    'async/queue.js': (queue: Method, replace) => replace?.(bind(queue)),
  },
};
