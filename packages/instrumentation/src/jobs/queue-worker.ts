// What the workers of all queues share.
import { activeContext, EMPTY_CONTEXT, isUntraced, untraced, withContext } from '@acme/core';
import type { Method } from '../drivers/untyped.ts';
import { startJobSpan } from '../job.ts';
import { runInSpan } from '../run-in-span.ts';

/** Wraps a method that starts polls, locks and checks, which would outnumber the app's own work. */
export function polling(original: Method): Method {
  return function (...args) {
    return untraced(() => original.apply(this, args));
  };
}

/** Wraps `emit`: what the app does in its listeners is the app's work again. */
export function callingListeners(original: Method): Method {
  return function (...args) {
    const context = activeContext();
    return withContext(isUntraced(context) ? EMPTY_CONTEXT : context, () => original.apply(this, args));
  };
}

/** Wraps the app's handler, so that each call of it is a job. */
export function asJob(name: string, queue: string, handler: Method): Method {
  return function (...args) {
    const span = startJobSpan(name, queue, EMPTY_CONTEXT);
    return runInSpan(span, () => handler.apply(this, args), EMPTY_CONTEXT);
  };
}
