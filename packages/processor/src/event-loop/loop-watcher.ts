import type { ChildProcess } from 'node:child_process';
import {
  LIMITS,
  type LoopBlock,
  nowMs,
  type Origin,
  onChannel,
  type QuerySpan,
  type Scope,
  type Step,
  scopeOf,
  UNKNOWN_ORIGIN,
  warnOfBug,
} from '@acme/core';
import { CallbackWatch } from './callback-watch.ts';
import { Starvation } from './starvation.ts';
import { type LoopDelays, SHORTEST_SLEEP_MS, Turns } from './turns.ts';

/** A query that is quicker than this is near no threshold. */
const SHORTEST_CHECKED_MS = 5;
/** A collection, or a busy machine, often makes a shorter stall. */
const NOTABLE_STALL_MS = 100;
/** Timed after a child process starts, or all since the last span would be taken for the sleep that its exit ends. */
const TURNS_WITH_CHILD = 200;

/**
 * Finds out whose code keeps the event loop from turning. Each start and end of a span shows who is running
 * at that moment. The time between two such moments is a request's own if both are its own, and the loop has
 * neither turned nor slept between them. A block that this does not explain is blamed on nobody, and the
 * callbacks of the next requests are timed one by one.
 */
export class LoopWatcher {
  private readonly turns: Turns;
  private readonly callbacks = new CallbackWatch(
    () => this.guarded(() => this.enter(nowMs(), scopeOf(), UNKNOWN_ORIGIN)),
    () => this.guarded(() => this.see(nowMs(), this.entered, UNKNOWN_ORIGIN)),
  );
  private readonly starvation = new Starvation();
  /** By location, the start of the first request or job that blocked. */
  private readonly firstBlockers = new Map<string, number>();
  private openScopes = 0;
  private lastMs = 0;
  private idleAtLastMs = 0;
  /** Whom the running callback was for. */
  private entered: Scope | undefined;
  /** Who was last seen running, and at which line. */
  private seen: Scope | undefined;
  private seenAt: Origin = UNKNOWN_ORIGIN;
  // What one scope has run without a break, and the line next to the longest piece of it.
  private runner: Scope | undefined;
  private runMs = 0;
  private runEndMs = 0;
  private longestMs = 0;
  private line: Origin = UNKNOWN_ORIGIN;
  private side: LoopBlock['side'];

  constructor(
    private readonly shortestBlockMs: number,
    private readonly onBlock: (block: LoopBlock) => void,
  ) {
    this.turns = new Turns(Math.min(shortestBlockMs, NOTABLE_STALL_MS), (atMs) => this.onTimedTurn(atMs));
    onChannel('child_process', ({ process }: { process: ChildProcess }) => this.onChild(process));
  }

  onScopeStart(scope: Scope): void {
    const { startMs } = scope;
    this.starvation.refresh(startMs);
    if (this.openScopes === 0) {
      this.lastMs = startMs;
      this.idleAtLastMs = this.turns.idleMs();
    }
    this.enter(startMs, scope, UNKNOWN_ORIGIN);
    if (this.openScopes++ === 0) this.turns.servingSinceMs = startMs;
    if (this.callbacks.onScopeStart(startMs)) this.turns.time(1);
  }

  onScopeEnd(scope: Scope): void {
    this.see(scope.endMs, scope, UNKNOWN_ORIGIN);
    this.endRun();
    if (--this.openScopes === 0) this.turns.rest();
  }

  onStepStart(step: Step): void {
    if (this.openScopes > 0) this.see(step.startMs, step.scope, step.origin);
    else this.look(step.startMs);
  }

  onStepEnd(step: Step): void {
    const { kind, endMs, durationMs } = step;
    if (this.openScopes === 0) this.look(endMs);
    else if (kind === 'sql' && step.isSynchronous) {
      // The database's time is the query's, and other kinds of finding tell of it.
      this.lastMs = Math.min(endMs, this.lastMs + durationMs);
      this.see(endMs, step.scope, step.origin);
    } else if (kind === 'view' || kind === 'custom') this.see(endMs, step.scope, step.origin);
    else this.enter(endMs, step.scope, step.origin);
    if (kind === 'sql' && !step.isSynchronous && durationMs >= SHORTEST_CHECKED_MS)
      step.stalledMs = this.stalledMs(step);
  }

  /** The time since the last span's start or end has been the monitor's own. */
  disregard(): void {
    this.lastMs = nowMs();
  }

  /**
   * How much of a wait for a connection, which ends now, is down to long turns of the loop. They stretch every
   * short hold, while a hold that outlasts many of them has a reason of its own.
   */
  stalledInWait(sinceMs: number, atMs: number, heldMs: number): number {
    this.look(atMs);
    const lateMs = this.turns.lateMs(sinceMs, atMs);
    const stalls = [lateMs, ...this.turns.stallsBetween(sinceMs, atMs - lateMs)];
    const longestMs = Math.max(...stalls);
    return heldMs > longestMs * 5 ? lateMs : stalls.reduce((sum, ms) => sum + ms);
  }

  /** Since the last call. */
  takeDelays(): LoopDelays {
    this.look(nowMs());
    return this.turns.takeDelays();
  }

  private stalledMs({ endMs, durationMs, takesOneTrip }: QuerySpan): number {
    const sinceMs = endMs - durationMs;
    const lateMs = this.turns.lateMs(sinceMs, endMs);
    if (takesOneTrip) return lateMs;
    // It may also have been held up before it was sent, or between being prepared and being run.
    return Math.min(durationMs, lateMs + Math.max(0, ...this.turns.stallsBetween(sinceMs, endMs - lateMs)));
  }

  /**
   * Whether the loop has turned unseen. What came before that and what came after cannot be told apart, so all
   * of it is nobody's.
   */
  private look(atMs: number): boolean {
    const { turns } = this;
    const unseenMs = turns.isTimed ? undefined : turns.look(atMs);
    if (unseenMs === undefined) return false;
    this.entered = this.seen = undefined;
    this.lastMs = atMs;
    this.idleAtLastMs = turns.idleAtStartMs;
    if (this.runner) this.endRun();
    if (unseenMs >= this.shortestBlockMs) this.onUnexplained(atMs);
    return true;
  }

  /** A callback begins: what follows is the scope's, while what went before may be anybody's. */
  private enter(atMs: number, scope: Scope | undefined, origin: Origin): void {
    if (!this.look(atMs))
      this.account(atMs, this.openScopes === 1 ? this.entered : undefined, UNKNOWN_ORIGIN);
    this.entered = scope;
    this.noteSeen(scope, origin);
  }

  /** The scope's code is running. */
  private see(atMs: number, scope: Scope | undefined, origin: Origin): void {
    if (atMs - this.turns.lookedAtMs >= SHORTEST_SLEEP_MS) this.look(atMs);
    // A pool starts the next caller's query from within the callback of the last one's.
    this.account(atMs, scope === this.seen || scope === this.entered ? scope : undefined, origin);
    this.noteSeen(scope, origin);
  }

  private noteSeen(scope: Scope | undefined, origin: Origin): void {
    if (scope !== this.seen || origin !== UNKNOWN_ORIGIN) this.seenAt = origin;
    this.seen = scope;
  }

  private account(atMs: number, owner: Scope | undefined, nextLine: Origin): void {
    let busyMs = atMs - this.lastMs;
    let sleptMs = 0;
    this.lastMs = atMs;
    if (busyMs >= SHORTEST_SLEEP_MS) {
      const idleNowMs = this.turns.idleMs();
      sleptMs = idleNowMs - this.idleAtLastMs;
      this.idleAtLastMs = idleNowMs;
      busyMs -= sleptMs;
    }
    const runner = sleptMs < SHORTEST_SLEEP_MS && owner?.recording ? owner : undefined;
    if (this.runner && runner !== this.runner) this.endRun();
    if (!runner) {
      if (sleptMs >= SHORTEST_SLEEP_MS) this.entered = undefined;
      if (busyMs >= this.shortestBlockMs) this.onUnexplained(atMs);
      return;
    }
    this.runner = runner;
    this.runMs += busyMs;
    this.runEndMs = atMs;
    if (busyMs <= this.longestMs) return;
    this.longestMs = busyMs;
    const follows = this.seen === runner && this.seenAt !== UNKNOWN_ORIGIN;
    this.line = follows ? this.seenAt : nextLine;
    this.side = follows ? 'after' : 'before';
  }

  private onUnexplained(atMs: number): void {
    if (this.openScopes === 0) return;
    this.callbacks.ask(atMs);
    this.starvation.expire();
  }

  private endRun(): void {
    const scope = this.runner;
    if (!scope) return;
    const blockedMs = this.runMs;
    const endMs = this.runEndMs;
    this.runner = undefined;
    this.runMs = this.longestMs = 0;
    if (blockedMs < this.shortestBlockMs) return;
    const cause = { scope, origin: this.line };
    const firstMs = this.firstBlockers.get(scope.location) ?? scope.startMs;
    if (this.firstBlockers.size < LIMITS.locations) this.firstBlockers.set(scope.location, firstMs);
    this.onBlock({
      kind: 'block',
      scope,
      cause,
      startMs: endMs - blockedMs,
      endMs,
      blockedMs,
      starvedMs: this.starvation.within(blockedMs),
      hasBlockedBefore: firstMs < scope.startMs,
      side: this.side,
    });
  }

  /** Its exit is the one signal that most apps get. */
  private onChild(child: ChildProcess): void {
    const { turns } = this;
    // Nothing is watched before the first span.
    if (turns.lookedAtMs === 0) return;
    this.look(nowMs());
    turns.time(TURNS_WITH_CHILD);
    child.once('exit', () => turns.onSignal(nowMs()));
  }

  private onTimedTurn(atMs: number): void {
    try {
      if (this.openScopes > 0) {
        this.enter(atMs, undefined, UNKNOWN_ORIGIN);
        this.idleAtLastMs = this.turns.idleAtStartMs;
        this.endRun();
      } else this.entered = this.seen = undefined;
      if (this.callbacks.onTurn(atMs, this.openScopes > 0)) this.turns.time(1);
    } catch (error) {
      warnOfBug('watching the event loop', error);
    }
  }

  /** An error in an async hook would end the process. */
  private guarded(note: () => void): void {
    try {
      note();
    } catch (error) {
      warnOfBug('timing a callback', error);
    }
  }
}
