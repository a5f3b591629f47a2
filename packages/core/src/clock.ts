import { performance } from 'node:perf_hooks';

/** Monotonic milliseconds. Bound at load, so that neither fake timers nor a clock change can bend a duration. */
export const nowMs: () => number = performance.now.bind(performance);

/** Epoch milliseconds, bound at load for the same reason. */
export const epochNowMs: () => number = Date.now;

/** The epoch time of a `nowMs` reading, by the system clock as it is now. */
export function toEpochMs(monotonicMs: number): number {
  return epochNowMs() - (nowMs() - monotonicMs);
}

export function fromEpochMs(epochMs: number): number {
  return nowMs() - (epochNowMs() - epochMs);
}
