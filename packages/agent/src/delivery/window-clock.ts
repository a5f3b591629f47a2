import { epochNowMs, nowMs } from '@acme/core';
import { clearTimeout, setTimeout } from '../timers.ts';

const FIRST_WINDOW_MS = 1000;
const GROWTH = 8;
/** Timers and the system clock differ by a little, and a window must not close before its boundary. */
const SLACK_MS = 3;

/** Closes windows: the first ones soon, so that a new user sees data, then on the clock's boundaries. */
export class WindowClock {
  /** By `nowMs`. */
  dueMs = 0;
  #earlyWindowMs = FIRST_WINDOW_MS;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly intervalMs: number,
    private readonly onClose: (endEpochMs: number) => void,
  ) {}

  /** Starts the next window. */
  restart(): void {
    this.stop();
    const startEpochMs = epochNowMs();
    const toBoundaryMs = this.intervalMs - (startEpochMs % this.intervalMs);
    const lengthMs = Math.min(this.#earlyWindowMs, toBoundaryMs);
    this.#earlyWindowMs = Math.min(this.#earlyWindowMs * GROWTH, this.intervalMs);
    this.dueMs = nowMs() + lengthMs;
    this.#timer = setTimeout(() => {
      const lateMs = epochNowMs() - (startEpochMs + lengthMs);
      this.restart();
      // After a jump of the system clock, the planned end is no longer a time that means anything.
      this.onClose(lateMs >= 0 && lateMs < this.intervalMs ? startEpochMs + lengthMs : epochNowMs());
    }, lengthMs + SLACK_MS).unref();
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}
