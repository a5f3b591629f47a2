import { performance } from 'node:perf_hooks';
import timers from 'node:timers';
import { nowMs } from '@acme/core';

// Taken at load, before an app's tests can fake them.
const { setImmediate } = timers;
const { nodeTiming } = performance;

const SHORTEST_STALL_MS = 20;
const MOST_STALLS = 32;
/** With no span and no reader for this long, the monitor has been shut down. */
const UNNEEDED_AFTER_MS = 3_600_000;
/** A poll that finds work waiting also counts a few microseconds as idle. */
export const SHORTEST_SLEEP_MS = 1;

/** All the time that the event loop has spent waiting for something to do. */
export const idleMs = (): number => nodeTiming.idleTime;

export interface LoopDelays {
  /** The longest time for which the loop did not turn. */
  readonly longestMs: number;
  /** Of all turns together, without the time that they slept. */
  readonly totalMs: number;
  readonly turns: number;
}

/**
 * Times each turn of the event loop. An unreferenced immediate runs whenever
 * the loop turns for another reason, and never makes it turn: an idle process stays asleep.
 */
export class Turns {
  #isWatching = false;
  #neededAtMs = 0;
  #startMs = 0;
  #idleAtStartMs = 0;
  #previousBusyMs = 0;
  #longestMs = 0;
  #totalMs = 0;
  #turns = 0;
  readonly #stalls: { readonly endMs: number; readonly busyMs: number }[] = [];

  constructor(private readonly onTurn: (atMs: number, idleMs: number) => void) {}

  watch(atMs: number): void {
    this.#neededAtMs = atMs;
    if (this.#isWatching) return;
    this.#isWatching = true;
    this.#startMs = atMs;
    this.#idleAtStartMs = idleMs();
    this.#previousBusyMs = 0;
    setImmediate(this.#endTurn).unref();
  }

  /**
   * How long an answer that is read now may have been waiting. It had not come when the loop last looked:
   * in this turn if that has slept, and else in the one before.
   */
  lateMs(sinceMs: number, atMs: number): number {
    const sleptMs = idleMs() - this.#idleAtStartMs;
    const earlierMs = sleptMs < SHORTEST_SLEEP_MS ? this.#previousBusyMs : 0;
    return Math.max(0, Math.min(atMs - this.#startMs - sleptMs + earlierMs, atMs - sinceMs));
  }

  /** The parts of the long turns that lie between two times. */
  stallsBetween(fromMs: number, toMs: number): number[] {
    return this.#stalls
      .filter(({ endMs }) => endMs > fromMs && endMs <= toMs)
      .map(({ endMs, busyMs }) => Math.min(busyMs, endMs - fromMs));
  }

  takeDelays(): LoopDelays {
    const delays = { longestMs: this.#longestMs, totalMs: this.#totalMs, turns: this.#turns };
    this.#longestMs = this.#totalMs = this.#turns = 0;
    this.#neededAtMs = nowMs();
    return delays;
  }

  readonly #endTurn = (): void => {
    const endMs = nowMs();
    const idleAtEndMs = idleMs();
    const busyMs = Math.max(0, endMs - this.#startMs - (idleAtEndMs - this.#idleAtStartMs));
    this.#startMs = endMs;
    this.#idleAtStartMs = idleAtEndMs;
    this.#previousBusyMs = busyMs;
    this.#totalMs += busyMs;
    this.#turns++;
    if (busyMs > this.#longestMs) this.#longestMs = busyMs;
    if (busyMs >= SHORTEST_STALL_MS && this.#stalls.push({ endMs, busyMs }) > MOST_STALLS)
      this.#stalls.shift();
    this.onTurn(endMs, idleAtEndMs);
    this.#isWatching = endMs - this.#neededAtMs < UNNEEDED_AFTER_MS;
    if (this.#isWatching) setImmediate(this.#endTurn).unref();
  };
}
