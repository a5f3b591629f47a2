import { nowMs, untraced } from '@acme/core';
import { setImmediate } from '../timers.ts';
import type { Flushable } from './flushable.ts';
import { interceptProcessEvent } from './process-events.ts';

/** With the synchronous flush that follows, an exit is delayed by less than 2 s. */
export const EXIT_FLUSH_MS = 1400;
/** After this long an app that went on from `beforeExit` is not ending any more. */
const SAME_EXIT_MS = 5000;

/** Flushes when the event loop empties, on `process.exit()` and after an uncaught exception. */
export function flushOnEnd(everything: Flushable): void {
  let flushStartedMs = Number.NEGATIVE_INFINITY;
  let hasJustFlushed = false;

  function startFlush(): void {
    if (nowMs() - flushStartedMs > SAME_EXIT_MS) flushStartedMs = nowMs();
    const leftMs = Math.max(0, flushStartedMs + EXIT_FLUSH_MS - nowMs());
    // One more turn of the loop is sure to bring another `beforeExit`, for the app.
    untraced(() => setImmediate(() => void everything.flush(leftMs)));
  }

  // Not listeners: the app's own would see `beforeExit` twice, and could record after our `exit`.
  interceptProcessEvent('beforeExit', (emit) => {
    hasJustFlushed = !hasJustFlushed && everything.isDirty;
    if (!hasJustFlushed) return emit();
    startFlush();
    return false;
  });
  interceptProcessEvent('exit', (emit) => {
    // Before as well, since a listener may end the process then and there.
    if (process.listenerCount('exit') > 0) everything.flushSync();
    try {
      return emit();
    } finally {
      everything.flushSync();
    }
  });
}
