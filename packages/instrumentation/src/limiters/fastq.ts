import type { Method } from '../drivers/untyped.ts';
import type { Library } from '../loading/library.ts';
import { bindingWorker } from './worker-queue.ts';

const bind = (createQueue: Method): Method => bindingWorker(createQueue, (pushed) => [pushed]);

export const fastq: Library = {
  name: 'fastq',
  kind: 'limiter',
  majors: [1],
  files: {
    'fastq/queue.js'(exports: Method & { promise?: Method }, replace) {
      if (exports.promise) exports.promise = bind(exports.promise);
      replace?.(bind(exports));
    },
  },
};
