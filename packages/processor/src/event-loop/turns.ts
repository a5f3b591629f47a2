import { performance } from 'node:perf_hooks';
import timers from 'node:timers';
import { nowMs } from '@acme/core';

// Taken at load, before an app's tests can fake them.
const { setImmediate } = timers;
const { nodeTiming } = performance;

const SHORTEST_STALL_MS = 20;
const MOST_STALLS = 32;
/** A starting app stalls as it compiles its code, so its first turns are timed. */
const FIRST_TIMED_TURNS = 200;
/** Each stall that was not timed multiplies the number of turns that are timed after it. */
const GROWTH = 4;
const MOST_TIMED_TURNS = 1e6;
/** Unseen work is taken for one stall if it lay in no more turns than this, and else for an even load. */
const FEW_TURNS = 8;
/** A poll that finds work waiting also counts a few microseconds as idle. */
export const SHORTEST_SLEEP_MS = 1;

export interface LoopDelays {
  /** The longest time for which the loop did not turn. */
  readonly longestMs: number;
  /** Of all turns together, without the time that they slept. */
  readonly totalMs: number;
  readonly turns: number;
  /** Sleep that Node's own figures count as use of the loop. */
  readonly uncountedSleepMs: number;
}

/**
 * Measures the turns of the event loop, in one of two ways. While they are short it only looks at libuv's counters
 * when a span starts or ends. After a stall it times each turn with an unreferenced immediate, which is exact but
 * costs a callback. Neither makes the loop turn: an idle process stays asleep.
 */
export class Turns {
  /** While this is false, call `look` as a callback begins, and whenever `lookedAtMs` is long ago. */
  isTimed = false;
  lookedAtMs = 0;
  idleAtStartMs = 0;
  /** Since when a request or job has been open without a break. Infinite while none is. */
  servingSinceMs = Number.POSITIVE_INFINITY;
  private timedLeft = 0;
  /** Turns to time only while no request or job is open. */
  private timedAtRestLeft = 0;
  private timedAfterStall = FIRST_TIMED_TURNS;
  private loopCount: number | undefined;
  private startMs = 0;
  private previousBusyMs = 0;
  private longestMs = 0;
  private totalMs = 0;
  private turns = 0;
  private uncountedSleepMs = 0;
  private takenSleepMs = 0;
  private readonly stalls: { readonly endMs: number; readonly busyMs: number }[] = [];

  constructor(
    /** Unseen work of this length is worth timing the turns for. */
    private readonly notableMs: number,
    private readonly onTimedTurn: (atMs: number) => void,
  ) {}

  /** All the time that the event loop has spent waiting for something to do. */
  idleMs(): number {
    return nodeTiming.idleTime + this.uncountedSleepMs;
  }

  /** If the loop has turned since the last look, returns how long it has been busy since then. */
  look(atMs: number): number | undefined {
    const { loopCount, lookedAtMs } = this;
    // Node 22 has the count only from 22.8 on.
    const count: number | undefined = nodeTiming.uvMetricsInfo?.loopCount;
    this.lookedAtMs = atMs;
    if (loopCount === undefined || count === undefined) {
      this.startMs = atMs;
      this.idleAtStartMs = this.idleMs();
      this.time(count === undefined ? Number.POSITIVE_INFINITY : FIRST_TIMED_TURNS);
      return undefined;
    }
    if (count === loopCount) return undefined;
    this.loopCount = count;
    const turns = count - loopCount;
    const seenMs = lookedAtMs - this.startMs;
    const idleNowMs = this.idleMs();
    const sleptMs = idleNowMs - this.idleAtStartMs;
    const unseenMs = Math.max(0, atMs - lookedAtMs - sleptMs);
    const busyMs = seenMs + unseenMs;
    const longestUnseenMs = turns > FEW_TURNS ? unseenMs / turns : unseenMs;
    this.add(atMs, idleNowMs, turns, busyMs, seenMs + longestUnseenMs);
    this.previousBusyMs = longestUnseenMs + (sleptMs < SHORTEST_SLEEP_MS ? seenMs : 0);
    if (unseenMs >= this.notableMs) {
      // All of it may have kept an answer waiting, and a slow query is better missed once than made up.
      this.previousBusyMs = Math.max(this.previousBusyMs, unseenMs);
      this.timedAfterStall = Math.min(this.timedAfterStall * GROWTH, MOST_TIMED_TURNS);
      this.onStall(atMs);
    }
    return unseenMs;
  }

  /** Times at least this many of the next turns. */
  time(turns: number): void {
    this.timedLeft = Math.max(this.timedLeft, turns);
    if (this.isTimed) return;
    this.isTimed = true;
    setImmediate(this.endTurn).unref();
  }

  /** The last open request or job has ended. */
  rest(): void {
    this.servingSinceMs = Number.POSITIVE_INFINITY;
    if (this.timedAtRestLeft > 0) this.time(1);
  }

  /** A signal has just ended the loop's sleep, which libuv then counts as work. */
  onSignal(atMs: number): void {
    const sleptMs = this.idleMs() - this.idleAtStartMs;
    this.uncountedSleepMs += Math.max(0, atMs - Math.max(this.startMs, this.lookedAtMs) - sleptMs);
  }

  /**
   * How long an answer that is read now may have been waiting. It had not come when the loop last looked:
   * in this turn if that has slept, and else in the one before.
   */
  lateMs(sinceMs: number, atMs: number): number {
    const sleptMs = this.idleMs() - this.idleAtStartMs;
    const earlierMs = sleptMs < SHORTEST_SLEEP_MS ? this.previousBusyMs : 0;
    return Math.max(0, Math.min(atMs - this.startMs - sleptMs + earlierMs, atMs - sinceMs));
  }

  /** The parts of the long turns that lie between two times. */
  stallsBetween(fromMs: number, toMs: number): number[] {
    return this.stalls
      .filter(({ endMs }) => endMs > fromMs && endMs <= toMs)
      .map(({ endMs, busyMs }) => Math.min(busyMs, endMs - fromMs));
  }

  takeDelays(): LoopDelays {
    const { longestMs, totalMs, turns } = this;
    const uncountedSleepMs = this.uncountedSleepMs - this.takenSleepMs;
    this.longestMs = this.totalMs = this.turns = 0;
    this.takenSleepMs = this.uncountedSleepMs;
    return { longestMs, totalMs, turns, uncountedSleepMs };
  }

  /** Requests do not pay for a stall that came between them, such as a pause of the whole process. */
  private onStall(endMs: number): void {
    const wasServing = endMs - this.servingSinceMs >= this.notableMs;
    if (!wasServing) this.timedAtRestLeft = this.timedAfterStall;
    this.time(wasServing ? this.timedAfterStall : 1);
  }

  private add(endMs: number, idleAtEndMs: number, turns: number, busyMs: number, longestMs: number): void {
    this.startMs = endMs;
    this.idleAtStartMs = idleAtEndMs;
    this.totalMs += busyMs;
    this.turns += turns;
    if (longestMs > this.longestMs) this.longestMs = longestMs;
    if (longestMs >= SHORTEST_STALL_MS && this.stalls.push({ endMs, busyMs: longestMs }) > MOST_STALLS)
      this.stalls.shift();
  }

  private readonly endTurn = (): void => {
    const endMs = nowMs();
    const idleAtEndMs = this.idleMs();
    const busyMs = Math.max(0, endMs - this.startMs - (idleAtEndMs - this.idleAtStartMs));
    this.add(endMs, idleAtEndMs, 1, busyMs, busyMs);
    this.previousBusyMs = busyMs;
    if (busyMs >= this.notableMs) this.onStall(endMs);
    this.timedLeft--;
    this.onTimedTurn(endMs);
    const isAtRest = this.servingSinceMs === Number.POSITIVE_INFINITY;
    if (this.timedLeft > 0 || (isAtRest && this.timedAtRestLeft-- > 0)) {
      setImmediate(this.endTurn).unref();
    } else {
      this.isTimed = false;
      this.lookedAtMs = endMs;
      this.loopCount = nodeTiming.uvMetricsInfo.loopCount;
    }
  };
}
