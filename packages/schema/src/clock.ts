// Captured at load, because apps and their tests replace these with fakes.
const {
  setTimeout: realSetTimeout,
  clearTimeout: realClearTimeout,
  performance: realPerformance,
} = globalThis;

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export type Cancel = () => void;

export function monotonicMs(): number {
  return realPerformance.now();
}

/** Runs the action later. The wait keeps the process alive only with `hold`. */
export function after(delayMs: number, action: () => void, { hold = false } = {}): Cancel {
  const timer = realSetTimeout(action, Math.min(Math.max(delayMs, 0), LONGEST_TIMER_MS));
  // Under jsdom a timer is a number.
  if (!hold) timer.unref?.();
  return () => realClearTimeout(timer);
}

/** Keeps the process alive meanwhile. */
export function sleep(delayMs: number): Promise<void> {
  return new Promise((resolve) => after(delayMs, resolve, { hold: true }));
}
