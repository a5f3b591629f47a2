import { nowMs, warnOfBug } from '@acme/core';
import { queueMicrotask, within } from '../timers.ts';
import type { Flushable } from './flushable.ts';
import { EXIT_FLUSH_MS, flushOnEnd } from './process-end.ts';
import { flushOnSignals } from './signals.ts';
import {
  answerFlushRequests,
  flushWorkers,
  flushWorkersSync,
  hasRecordingWorkers,
} from './worker-threads.ts';

const FLUSH_TIMEOUT_MS = 10_000;

const flushables = new Set<Flushable>();
let isWatching = false;
let isWatchingSignals = false;

/** Everything in this thread and in its workers. Nothing in it throws or rejects. */
const everything: Flushable = {
  get isDirty() {
    return hasRecordingWorkers() || [...flushables].some(({ isDirty }) => isDirty);
  },
  async flush(timeoutMs) {
    const endsAtMs = nowMs() + timeoutMs;
    // First, because they hand their points to this thread.
    if (hasRecordingWorkers()) await flushWorkers();
    const leftMs = Math.max(0, endsAtMs - nowMs());
    const flushes = [...flushables].map((each) =>
      each.flush(leftMs).catch((error) => warnOfBug('flushing', error)),
    );
    await within(leftMs, Promise.all(flushes));
  },
  flushSync() {
    flushWorkersSync();
    flushOwnSync();
  },
};

function flushOwnSync(): void {
  for (const each of flushables) {
    try {
      each.flushSync();
    } catch (error) {
      warnOfBug('flushing', error);
    }
  }
}

/** Flushes it however this thread ends, until the returned function is called. */
export function flushAtExit(flushable: Flushable): () => void {
  flushables.add(flushable);
  watchExit();
  return () => flushables.delete(flushable);
}

function watchExit(): void {
  if (isWatching) return;
  isWatching = true;
  flushOnEnd(everything);
  answerFlushRequests(flushOwnSync);
  // A caught signal waits for the event loop to turn, so a synchronous script could not be interrupted.
  queueMicrotask(watchSignals);
}

export function watchSignals(): void {
  if (isWatchingSignals) return;
  isWatchingSignals = true;
  flushOnSignals(everything);
}

/**
 * Writes out everything recorded so far. It resolves when the store has it, or, if the store is down, when it
 * is safe on disk. It never rejects.
 */
export function flush(): Promise<void> {
  return everything.flush(FLUSH_TIMEOUT_MS);
}

/** As `flush`, but with no more patience than an exit has. */
export function flushForExit(): Promise<void> {
  return everything.flush(EXIT_FLUSH_MS);
}
