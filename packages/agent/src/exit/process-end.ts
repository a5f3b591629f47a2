import { nowMs, untraced } from '@acme/core';
import { wrapMethod } from '@acme/instrumentation';
import { setImmediate } from '../timers.ts';
import type { Flushable } from './flushable.ts';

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
  const emitter: { emit(event: string, ...args: unknown[]): boolean } = process;
  wrapMethod(
    emitter,
    'emit',
    (emit) =>
      function (this: unknown, event, ...args) {
        if (event === 'beforeExit') {
          hasJustFlushed = !hasJustFlushed && everything.isDirty;
          if (hasJustFlushed) {
            startFlush();
            return false;
          }
        }
        if (event !== 'exit') return emit.call(this, event, ...args);
        // Before as well, since a listener may end the process then and there.
        const hasListeners = process.listenerCount('exit') > 0;
        if (hasListeners) everything.flushSync();
        try {
          return emit.call(this, event, ...args);
        } finally {
          everything.flushSync();
        }
      },
  );
}
