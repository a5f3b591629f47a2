// Its polls are known by their tables, which are housekeeping.
import { warn } from '@acme/core';
import { isFunction, type Method, property } from '../drivers/untyped.ts';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { asJob } from './queue-worker.ts';

const NAME = '@acme/otel-register';
const recorded = new WeakSet<object>();

/** A named queue is often one for each customer or row, so all jobs count under one. */
const QUEUE = 'graphile-worker';

function startWorker(_context: unknown, { tasks }: { tasks: Record<string, Method> }): void {
  for (const [name, task] of Object.entries(tasks)) {
    if (!isFunction(task) || recorded.has(task)) continue;
    try {
      wrapMethod(tasks, name, () => asJob(name, QUEUE, task));
      recorded.add(tasks[name] ?? task);
    } catch {
      warn(
        'graphile-worker',
        "Graphile Worker's tasks are not recorded as jobs, because their list cannot be changed. Pass a copy, as in taskList: { ...tasks }.",
      );
    }
  }
}

/** Every runner's settings extend this preset. */
function patch({ WorkerPreset: { plugins } }: { WorkerPreset: { plugins: unknown[] } }): void {
  if (plugins.some((plugin) => property(plugin, 'name') === NAME)) return;
  plugins.push({ name: NAME, version: '1.0.0', worker: { hooks: { startWorker } } });
}

export const graphileWorker: Library = {
  name: 'graphile-worker',
  kind: 'job',
  majors: [0],
  files: { 'graphile-worker/dist/preset.js': patch },
  esModules: { 'dist/preset.js': patch },
};
