import { untraced } from '@acme/core';
import { isFunction, type Method } from '../drivers/untyped.ts';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { asJob, callingListeners, polling } from './queue-worker.ts';

interface Boss {
  prototype: Record<'start' | 'stop' | 'work' | 'emit', Method>;
}

const patched = new WeakSet<object>();

/** A queue has one handler, so its name is the job's too. A batch of jobs is one call, and counts once. */
function patchWork({ prototype }: Boss): void {
  wrapMethod(
    prototype,
    'work',
    (original) =>
      function (this: unknown, ...args) {
        const [name] = args;
        const isApps = typeof name === 'string' && !name.startsWith('__pgboss__');
        const recorded = args.map((arg) => (isApps && isFunction(arg) ? asJob(name, name, arg) : arg));
        return untraced(() => original.apply(this, recorded));
      },
  );
}

function patchPolling({ prototype }: Boss): void {
  wrapMethod(prototype, 'start', polling);
  wrapMethod(prototype, 'stop', polling);
  wrapMethod(prototype, 'emit', callingListeners);
}

/** Both `require` and our own loading of it come by here. */
function patchModule({ PgBoss }: { PgBoss: Boss }): void {
  if (patched.has(PgBoss)) return;
  patched.add(PgBoss);
  patchPolling(PgBoss);
  patchWork(PgBoss);
}

export const pgBoss: Library = {
  name: 'pg-boss',
  kind: 'job',
  majors: [10, 12],
  files: {
    'pg-boss/src/index.js': patchPolling,
    'pg-boss/src/manager.js': patchWork,
    'pg-boss/dist/index.js': patchModule,
  },
  esModules: { 'dist/index.js': patchModule },
  esModulesSince: 12,
};
