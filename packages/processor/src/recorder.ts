import {
  type Delay,
  type Holders,
  isObserved,
  isScope,
  isStep,
  matchesAny,
  notify,
  nowMs,
  type PoolWaitRecorder,
  type RecordedSpan,
  type Scope,
  type SpanRecorder,
  type Step,
} from '@acme/core';
import { findingKind } from '@acme/findings';
import { Bookkeeper, type BookkeeperOptions, isStream } from './bookkeeper.ts';
import { LoopWatcher } from './event-loop/loop-watcher.ts';
import type { LoopDelays } from './event-loop/turns.ts';
import { Judge } from './findings/judge.ts';
import { LateWork } from './findings/late-work.ts';
import { Transactions } from './findings/transactions.ts';
import { HeldWork, OpenScope, openOf, type Work } from './open-scope.ts';
import type { Series } from './rollups/series.ts';
import { isCounted, type Rules } from './rules.ts';

/** A request with more steps than this is rolled up in parts, so that its memory is bounded. */
const MAX_HELD_STEPS = 1000;
const ACTIVITY_EVERY_MS = 1000;

export interface RecorderOptions extends BookkeeperOptions {
  /** Called when a window first has something to write, and now and then after that, with the time by `nowMs`. */
  readonly onActivity: (atMs: number) => void;
  /** Called as the first request that is not ignored begins. */
  readonly onFirstRequest?: () => void;
}

/** Takes each span and delay to whoever needs it: the observers, the watchers, and at last the bookkeeper. */
export class Recorder implements SpanRecorder, PoolWaitRecorder {
  private readonly rules: Rules;
  private readonly judge: Judge;
  private readonly books: Bookkeeper;
  private readonly loop: LoopWatcher;
  private readonly transactions: Transactions;
  private readonly shortestPoolWaitMs: number;
  private readonly lateWork = new LateWork((late) => this.books.concludeLate(late));
  private readonly held = new HeldWork();
  private hasServed = false;
  private hasBeenActive = false;
  private activeUntilMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly options: RecorderOptions) {
    const judge = new Judge(options.rules);
    this.rules = options.rules;
    this.judge = judge;
    this.books = new Bookkeeper(options, judge, () => this.noteActivity(nowMs()));
    this.shortestPoolWaitMs = judge.lowest('poolWaitMs');
    this.loop = new LoopWatcher(judge.lowest('blockedMs'), (block) => this.addDelay(block));
    this.transactions = new Transactions(
      (transaction) => this.addDelay(transaction),
      (scope) => judge.criteria(findingKind('long_transaction'), scope).threshold,
    );
  }

  onStart(span: RecordedSpan): void {
    if (isStep(span)) {
      if (span.isLive) this.loop.onStepStart(span);
      if (isObserved()) notify('onStepStart', span);
    } else if (isScope(span)) {
      this.startScope(span);
      if (isObserved()) notify('onScopeStart', span);
    }
  }

  onEnd(span: RecordedSpan): void {
    if (isStep(span)) {
      if (span.isLive) this.loop.onStepEnd(span);
      if (isObserved()) notify('onStepEnd', span);
      if (span.kind === 'sql') this.transactions.add(span);
      if (!this.endStep(span)) span.parent = undefined;
    } else if (isScope(span)) {
      this.endScope(span);
      if (isObserved()) notify('onScopeEnd', span);
    }
  }

  onPoolWait(scope: Scope, startMs: number, endMs: number, holders: Holders | undefined): void {
    // A wait that held up no request or job is nobody's loss.
    const open = openOf(scope);
    if (!open || scope.ignored) return;
    open.watchers.noteWait(endMs);
    const isLong = endMs - startMs >= this.shortestPoolWaitMs;
    const cause = isLong ? holders?.holderDuring(scope, startMs, endMs) : undefined;
    const stalledMs = cause ? this.loop.stalledInWait(startMs, endMs, cause.heldMs) : 0;
    this.addDelay({ kind: 'pool', scope, startMs, endMs, cause, stalledMs });
  }

  /**
   * Rolls up what requests and jobs older than `minAgeMs` have done so far, such as an open stream's queries,
   * and judges what ended ones have left running.
   */
  settleOpenScopes(minAgeMs: number): void {
    const atMs = nowMs();
    for (const open of this.held.startedBy(atMs - minAgeMs)) this.settleEarly(open);
    this.lateWork.settle(atMs, minAgeMs === 0);
    this.transactions.settle(atMs);
  }

  /** Ends a window. */
  takePendingSeries(): Series[] {
    this.activeUntilMs = Number.NEGATIVE_INFINITY;
    return this.books.takePendingSeries();
  }

  /** The turns of the event loop since the last call, from the first span on. */
  takeLoopDelays(): LoopDelays {
    return this.loop.takeDelays();
  }

  private noteActivity(atMs: number): void {
    // First, as an overdue window is ended from within the call.
    this.activeUntilMs = atMs + ACTIVITY_EVERY_MS;
    this.options.onActivity(atMs);
    if (this.hasBeenActive) return;
    // The stores have just been opened.
    this.hasBeenActive = true;
    this.loop.disregard();
  }

  private startScope(scope: Scope): void {
    scope.recording = new OpenScope(scope);
    if (scope.isLive) this.loop.onScopeStart(scope);
    if (scope.kind !== 'request') return;
    if (this.rules.ignore.length > 0 && matchesAny(this.rules.ignore, scope.path)) scope.ignored = true;
    if (this.hasServed || scope.ignored) return;
    this.hasServed = true;
    this.options.onFirstRequest?.();
  }

  /** True when the step is held until its scope ends. */
  private endStep(step: Step): boolean {
    const { scope, endMs } = step;
    if (scope?.ignored) return false;
    if (endMs > this.activeUntilMs) this.noteActivity(endMs);
    const open = openOf(scope);
    const counts = isCounted(this.rules, step);
    if (open) {
      if (counts) open.watchers.add(step);
      if (step.durationMs >= this.judge.quickMs) open.needsJudging = true;
      if (this.held.add(open, step) >= MAX_HELD_STEPS) this.settleEarly(open);
    } else if (counts) {
      this.books.addAlone(step);
      if (scope && !isStream(scope)) this.lateWork.add(scope, step);
    }
    return open !== undefined;
  }

  private addDelay(delay: Delay): void {
    if (delay.scope?.ignored) return;
    const open = openOf(delay.scope);
    if (open && delay.cause) open.needsJudging = true;
    if (!open) this.books.addAlone(delay);
    else if (this.held.add(open, delay) >= MAX_HELD_STEPS) this.settleEarly(open);
  }

  private endScope(scope: Scope): void {
    const open = openOf(scope);
    if (!open) return;
    if (scope.isLive) this.loop.onScopeEnd(scope);
    const work = this.takeWork(open);
    open.watchers.letGo();
    if (scope.ignored) return;
    if (scope.endMs > this.activeUntilMs) this.noteActivity(scope.endMs);
    this.books.addEnded(open, work, !isObserved());
  }

  private settleEarly(open: OpenScope): void {
    const work = this.takeWork(open);
    open.watchers.catchUp();
    if (!open.scope.ignored) this.books.addPart(open, work);
  }

  /** By now the scope has the name that the setting `ignore` may know it by. */
  private takeWork(open: OpenScope): Work[] {
    const { scope } = open;
    const { ignore } = this.rules;
    if (ignore.length > 0) {
      const names = [
        scope.kind === 'request' ? scope.route : undefined,
        scope.location,
        scope.coarseLocation,
      ];
      if (names.some((name) => matchesAny(ignore, name))) scope.ignored = true;
    }
    return this.held.take(open);
  }
}
