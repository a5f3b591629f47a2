import { activeContext, EMPTY_CONTEXT, isUntraced, untraced, withContext } from '@acme/core';
import { startJobSpan } from '../job.ts';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { runInSpan } from '../run-in-span.ts';

/** A processor throws these to put its job back, not because it failed. */
const POSTPONEMENTS = new Set(['DelayedError', 'RateLimitError', 'WaitingChildrenError', 'WaitingError']);

interface Worker {
  readonly name: string;
  run(this: Worker): unknown;
  emit(this: Worker, ...args: unknown[]): unknown;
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
  // The worker's polls, locks and checks would outnumber the app's own commands.
  wrapMethod(
    prototype,
    'run',
    (original) =>
      function () {
        return untraced(() => original.call(this));
      },
  );
  // What the app does in its listeners is the app's work again.
  wrapMethod(
    prototype,
    'emit',
    (original) =>
      function (...args) {
        const context = activeContext();
        return withContext(isUntraced(context) ? EMPTY_CONTEXT : context, () => original.apply(this, args));
      },
  );
}

export const bullmq: Library = {
  name: 'bullmq',
  kind: 'job',
  majors: [6],
  files: { 'bullmq/dist/cjs/classes/worker.js': patchWorker },
};
