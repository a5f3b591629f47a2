import { readFileSync } from 'node:fs';

const REFRESH_MS = 10_000;

interface Reading {
  readonly runningMs: number;
  readonly queuedMs: number;
}

/** Tells a thread that computes from one that waits for a core, on an overloaded machine or in a throttled container. */
export class Starvation {
  private earlier: Reading | undefined;
  private readAtMs = Number.NEGATIVE_INFINITY;

  /** Call it before what may need judging. It seldom does anything. */
  refresh(atMs: number): void {
    if (atMs - this.readAtMs < REFRESH_MS) return;
    this.earlier = read();
    this.readAtMs = this.earlier ? atMs : Number.POSITIVE_INFINITY;
  }

  /** More is likely to need judging soon, and a recent reading makes that exact. */
  expire(): void {
    if (this.earlier) this.readAtMs = Number.NEGATIVE_INFINITY;
  }

  /** An estimate of how much of a busy stretch, which has just ended, the thread was waiting for a core. */
  within(busyMs: number): number {
    const now = this.earlier && read();
    if (!now || !this.earlier) return 0;
    this.expire();
    const queuedMs = now.queuedMs - this.earlier.queuedMs;
    const runningMs = now.runningMs - this.earlier.runningMs;
    return queuedMs > 0 ? Math.min(queuedMs, (busyMs * queuedMs) / (queuedMs + runningMs)) : 0;
  }
}

/** Only Linux keeps these. */
function read(): Reading | undefined {
  try {
    const [runningNs = 0, queuedNs = 0] = readFileSync('/proc/thread-self/schedstat', 'utf8')
      .split(' ')
      .map(Number);
    return { runningMs: runningNs / 1e6, queuedMs: queuedNs / 1e6 };
  } catch {
    return undefined;
  }
}
