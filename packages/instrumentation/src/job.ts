import { considerProbe } from '@acme/call-sites';
import { activeContext, JobSpan } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import { jobLocation } from './jobs/job-name.ts';
import { runInSpan, type Timed } from './run-in-span.ts';

export interface JobOptions {
  /** `default` unless given. */
  queue?: string;
}

export function startJobSpan(name: string, queue: string, context: Context): JobSpan {
  const span = new JobSpan(jobLocation(name), queue).start(context);
  considerProbe(span);
  return span;
}

/** Records a block as a job: like a request, it has an id, a location (`name`), queries and findings. */
export function job<Result>(name: string, fn: () => Result, options: JobOptions = {}): Timed<Result> {
  if (typeof name !== 'string' || name === '')
    throw new TypeError('job: the name must be a non-empty string.');
  if (typeof fn !== 'function') throw new TypeError('job: the second argument must be the function to run.');
  if (typeof options !== 'object' || options === null)
    throw new TypeError('job: the options must be an object, such as { queue: "mail" }.');
  const { queue = 'default' } = options;
  if (typeof queue !== 'string' || queue === '')
    throw new TypeError('job: "queue" must be a non-empty string.');
  const context = activeContext();
  return runInSpan(startJobSpan(name, queue, context), fn, context);
}
