import {
  type Delay,
  type Finding,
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
import { BACKGROUND, type Point } from '@acme/schema';
import { LoopWatcher } from './event-loop/loop-watcher.ts';
import type { LoopDelays } from './event-loop/turns.ts';
import { Judge } from './findings/judge.ts';
import { type Late, LateWork } from './findings/late-work.ts';
import { Reporter } from './findings/reporter.ts';
import { Transactions } from './findings/transactions.ts';
import { OpenScope, openOf } from './open-scope.ts';
import { OperationRecorder } from './recorders/operations.ts';
import { QueryRecorder } from './recorders/queries.ts';
import { ScopeRecorder } from './recorders/scopes.ts';
import type { Series } from './rollups/series.ts';
import { type Group, SeriesTable } from './rollups/series-table.ts';
import type { Rules } from './rules.ts';
import { Sampler } from './sampler.ts';
import { splitTime } from './time-split.ts';
import { Waterfall } from './waterfall.ts';

type Work = Step | Delay;

const SAMPLES_PER_SECOND = 5;
/** A request with more steps than this is rolled up in parts, so that its memory is bounded. */
const MAX_HELD_STEPS = 1000;

export interface RecorderOptions {
  readonly commonTags: Point['tags'];
  readonly rules: Rules;
  /** The most ordinary requests to keep whole, on average. */
  readonly samplesPerSecond?: number;
  /** Called whenever there is something new to write, with the time by `nowMs`. */
  readonly onActivity: (atMs: number) => void;
  /** Called as the first request that is not ignored begins. */
  readonly onFirstRequest?: () => void;
  /** Takes the points of one sampled request. */
  readonly onSample: (points: readonly Point[]) => void;
}

/** Makes the rollups, findings and samples out of spans, and shows the spans to the observers. */
export class Recorder implements SpanRecorder, PoolWaitRecorder {
  readonly #rules: Rules;
  readonly #table: SeriesTable;
  readonly #scopes: ScopeRecorder;
  readonly #queries: QueryRecorder;
  readonly #operations: OperationRecorder;
  readonly #sampler: Sampler;
  readonly #judge: Judge;
  readonly #reporter: Reporter;
  readonly #loop: LoopWatcher;
  readonly #transactions: Transactions;
  readonly #shortestPoolWaitMs: number;
  readonly #lateWork = new LateWork((late) => this.#endLateWork(late));
  // Not a Set: its discarded tables would keep ended requests alive until a full collection.
  readonly #holdingWork: OpenScope[] = [];
  #hasServed = false;
  #hasBeenActive = false;

  constructor(private readonly options: RecorderOptions) {
    const { rules, commonTags, samplesPerSecond = SAMPLES_PER_SECOND } = options;
    this.#rules = rules;
    this.#table = new SeriesTable(commonTags);
    this.#scopes = new ScopeRecorder(this.#table);
    this.#queries = new QueryRecorder(this.#table);
    this.#operations = new OperationRecorder(this.#table);
    this.#sampler = new Sampler(rules, samplesPerSecond);
    this.#judge = new Judge(rules);
    this.#shortestPoolWaitMs = this.#judge.lowest('poolWaitMs');
    this.#reporter = new Reporter(this.#table, () => this.#onActivity(nowMs()));
    this.#loop = new LoopWatcher(this.#judge.lowest('blockedMs'), (block) => this.#addDelay(block));
    this.#transactions = new Transactions(
      (transaction) => this.#addDelay(transaction),
      (scope) => this.#judge.criteria(findingKind('long_transaction'), scope).threshold,
    );
  }

  onStart(span: RecordedSpan): void {
    if (isStep(span)) {
      if (span.isLive) this.#loop.onStepStart(span);
      if (isObserved()) notify('onStepStart', span);
    } else if (isScope(span)) {
      this.#startScope(span);
      if (isObserved()) notify('onScopeStart', span);
    }
  }

  onEnd(span: RecordedSpan): void {
    if (isStep(span)) {
      if (span.isLive) this.#loop.onStepEnd(span);
      if (isObserved()) notify('onStepEnd', span);
      if (!this.#endStep(span)) span.parent = undefined;
      if (span.kind === 'sql') this.#transactions.add(span);
    } else if (isScope(span)) {
      this.#endScope(span);
      if (isObserved()) notify('onScopeEnd', span);
    }
  }

  onPoolWait(scope: Scope, startMs: number, endMs: number, holders: Holders | undefined): void {
    // A wait that held up no request or job is nobody's loss.
    const open = openOf(scope);
    if (!open || scope.ignored) return;
    open.watchers.noteWait(endMs);
    const isLong = endMs - startMs >= this.#shortestPoolWaitMs;
    const cause = isLong ? holders?.holderDuring(scope, startMs, endMs) : undefined;
    const stalledMs = cause ? this.#loop.stalledInWait(startMs, endMs, cause.heldMs) : 0;
    this.#hold(open, { kind: 'pool', scope, startMs, endMs, cause, stalledMs });
  }

  /**
   * Rolls up what requests and jobs older than `minAgeMs` have done so far, such as an open stream's queries,
   * and judges what ended ones have left running.
   */
  settleOpenScopes(minAgeMs: number): void {
    const atMs = nowMs();
    for (const open of [...this.#holdingWork])
      if (atMs - open.scope.startMs >= minAgeMs) this.#settleEarly(open);
    this.#lateWork.settle(atMs, minAgeMs === 0);
    this.#transactions.settle(atMs);
  }

  /** Ends a window: the series that have something to write. Each goes on counting until its point is taken. */
  takePendingSeries(): Series[] {
    this.#sampler.startWindow(nowMs());
    return this.#table.takePending();
  }

  /** The turns of the event loop since the last call, from the first span on. */
  takeLoopDelays(): LoopDelays {
    return this.#loop.takeDelays();
  }

  #onActivity(atMs: number): void {
    this.options.onActivity(atMs);
    if (this.#hasBeenActive) return;
    // The stores have just been opened.
    this.#hasBeenActive = true;
    this.#loop.disregard();
  }

  #startScope(scope: Scope): void {
    scope.recording = new OpenScope(scope);
    if (scope.isLive) this.#loop.onScopeStart(scope);
    if (scope.kind !== 'request') return;
    this.#applyIgnore(scope, scope.path);
    if (this.#hasServed || scope.ignored) return;
    this.#hasServed = true;
    this.options.onFirstRequest?.();
  }

  /** True when the step is held until its scope ends. */
  #endStep(step: Step): boolean {
    const { scope } = step;
    if (scope?.ignored) return false;
    this.#onActivity(step.endMs);
    const open = openOf(scope);
    const counts = this.#counts(step);
    if (open) {
      if (counts) open.watchers.add(step);
      this.#hold(open, step);
    } else if (counts) {
      // Background work, or work that outlived its request: it counts under the location alone.
      this.#addStep(this.#groupOf(scope), step);
      this.#judgeAlone(step);
      if (scope && !isStream(scope)) this.#lateWork.add(scope, step);
    }
    return open !== undefined;
  }

  #addDelay(delay: Delay): void {
    if (delay.scope?.ignored) return;
    const open = openOf(delay.scope);
    if (open) this.#hold(open, delay);
    else this.#judgeAlone(delay);
  }

  #hold(open: OpenScope, work: Work): void {
    if (open.work.push(work) === 1) open.holdingIndex = this.#holdingWork.push(open) - 1;
    else if (open.work.length >= MAX_HELD_STEPS) this.#settleEarly(open);
  }

  #endScope(scope: Scope): void {
    const open = openOf(scope);
    if (!open) return;
    if (scope.isLive) this.#loop.onScopeEnd(scope);
    const work = this.#takeWork(open);
    if (scope.ignored) return;
    this.#onActivity(scope.endMs);
    const group = this.#groupOf(scope);
    const findings = this.#addWork(open, work, group);
    if (!isStream(scope)) {
      this.#judge.conclude(scope, open.watchers, findings);
      const needsExample =
        open.claimedMs > 0 || (findings.length > 0 && this.#reporter.needsExample(findings));
      if (this.#sampler.takes(scope, findings.length > 0) || needsExample)
        this.#sample(scope, this.#draw(open.waterfall, work));
    }
    this.#scopes.add(group, scope, work);
    if (findings.length > 0) this.#reporter.report(findings, scope, scope.durationMs - open.claimedMs);
    letGo(work);
  }

  #settleEarly(open: OpenScope): void {
    const work = this.#takeWork(open);
    const { scope } = open;
    if (scope.ignored) return;
    const findings = this.#addWork(open, work, this.#groupOf(scope));
    open.waterfall = this.#draw(open.waterfall, work);
    letGo(work);
    // It may never end and become a sample, so these findings name no request.
    open.claimedMs += this.#reporter.report(findings, scope, nowMs() - scope.startMs - open.claimedMs);
  }

  #takeWork(open: OpenScope): Work[] {
    const { work, scope } = open;
    if (work.length > 0) {
      open.work = [];
      const last = this.#holdingWork.pop();
      if (last && last !== open) {
        last.holdingIndex = open.holdingIndex;
        this.#holdingWork[open.holdingIndex] = last;
      }
    }
    if (scope.kind === 'request') this.#applyIgnore(scope, scope.route);
    this.#applyIgnore(scope, scope.location);
    this.#applyIgnore(scope, scope.coarseLocation);
    return work;
  }

  #applyIgnore(scope: Scope, name: string | undefined): void {
    if (this.#rules.ignore.length > 0 && matchesAny(this.#rules.ignore, name)) scope.ignored = true;
  }

  /** Rolls it up, and returns what each piece shows by itself. */
  #addWork(open: OpenScope, work: readonly Work[], group: Group): Finding[] {
    const { scope } = open;
    const findings: Finding[] = [];
    for (const each of work) {
      if (isStep(each)) {
        if (!this.#counts(each)) continue;
        this.#addStep(group, each);
        if (each.kind === 'sql') scope.queryCount++;
      }
      this.#judge.check(each, findings);
    }
    splitTime(scope, work, open.countedUntilMs);
    open.countedUntilMs = Math.max(open.countedUntilMs, work.at(-1)?.endMs ?? 0);
    return findings;
  }

  #addStep(group: Group, step: Step): void {
    if (step.kind === 'sql') this.#queries.add(group, step);
    else this.#operations.add(group, step);
  }

  #judgeAlone(work: Work): void {
    const findings: Finding[] = [];
    this.#judge.check(work, findings);
    this.#reportAfterEnd(findings, work.scope, [work]);
  }

  #endLateWork({ scope, watchers, steps }: Late): void {
    const findings: Finding[] = [];
    this.#judge.conclude(scope, watchers, findings);
    this.#reportAfterEnd(findings, scope, steps);
  }

  #reportAfterEnd(findings: readonly Finding[], scope: Scope | undefined, work: readonly Work[]): void {
    if (findings.length === 0) return;
    if (scope && !scope.isSampled && !isStream(scope) && this.#reporter.needsExample(findings))
      this.#sample(scope, this.#draw(undefined, work));
    this.#reporter.report(findings, scope, Number.POSITIVE_INFINITY);
  }

  #counts(step: Step): boolean {
    if (step.kind !== 'sql') return true;
    const { kind, housekeeping, ddl } = step.statement;
    // Outside requests and jobs, DDL is an app setting itself up.
    return kind !== 'transaction' && (this.#rules.housekeeping || !(housekeeping || (ddl && !step.scope)));
  }

  #draw(begun: Waterfall | undefined, work: readonly Work[]): Waterfall {
    const waterfall = begun ?? new Waterfall();
    for (const each of work) if (isStep(each) && this.#counts(each)) waterfall.add(each);
    return waterfall;
  }

  #sample(scope: Scope, waterfall: Waterfall): void {
    const { tags } = this.#groupOf(scope);
    scope.isSampled = true;
    this.options.onSample(waterfall.points(scope, (kind) => ({ ...tags, kind })));
  }

  #groupOf(scope: Scope | undefined): Group {
    return this.#table.group(scope?.location ?? BACKGROUND, scope?.tags);
  }
}

const isStream = (scope: Scope): boolean => scope.kind === 'request' && scope.stream;

function letGo(work: readonly Work[]): void {
  for (const each of work) if (isStep(each)) each.parent = undefined;
}
