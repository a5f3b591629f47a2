import { EMPTY_CONTEXT } from '@acme/core';
import type { Method } from '../drivers/untyped.ts';
import { startJobSpan } from '../job.ts';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { runInSpan } from '../run-in-span.ts';
import { callingListeners, polling } from './queue-worker.ts';

/** A processor throws these to put its job back, not because it failed. */
const POSTPONEMENTS = new Set(['DelayedError', 'RateLimitError', 'WaitingChildrenError', 'WaitingError']);

interface Worker {
  readonly name: string;
  run: Method;
  emit: Method;
  callProcessJob(this: Worker, job: { readonly name?: unknown }, ...rest: unknown[]): unknown;
}

function isPostponement(error: unknown): boolean {
  return error instanceof Error && POSTPONEMENTS.has(error.name);
}

function patchWorker({ Worker: { prototype } }: { Worker: { prototype: Worker } }): void {
  wrapMethod(
    prototype,
    'callProcessJob',
    (original) =>
      function (job, ...rest) {
        const name = typeof job.name === 'string' && job.name !== '' ? job.name : this.name;
        const span = startJobSpan(name, this.name, EMPTY_CONTEXT);
        const process = async (): Promise<unknown> => {
          try {
            return await original.call(this, job, ...rest);
          } catch (error) {
            if (isPostponement(error)) span.end();
            throw error;
          }
        };
        return runInSpan(span, process, EMPTY_CONTEXT);
      },
  );
  wrapMethod(prototype, 'run', polling);
  wrapMethod(prototype, 'emit', callingListeners);
}

export const bullmq: Library = {
  name: 'bullmq',
  kind: 'job',
  majors: [6],
  files: { 'bullmq/dist/cjs/classes/worker.js': patchWorker },
};
