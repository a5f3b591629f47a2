import {
  type Finding,
  isObserved,
  isScope,
  matchesAny,
  notify,
  nowMs,
  type RecordedSpan,
  recordOf,
  type Scope,
  type SpanRecorder,
  type Step,
  TokenBucket,
} from '@acme/core';
import { type Criteria, FINDING_KINDS, type KnownKind } from '@acme/findings';
import { BACKGROUND, type Point } from '@acme/schema';
import { busyMs } from './busy-time.ts';
import { OpenScope, openOf } from './open-scope.ts';
import { OperationRecorder } from './recorders/operations.ts';
import { QueryRecorder } from './recorders/queries.ts';
import { ScopeRecorder } from './recorders/scopes.ts';
import type { Series } from './rollups/series.ts';
import { type Group, SeriesTable } from './rollups/series-table.ts';
import { type Rules, thresholdsAt } from './rules.ts';
import { Waterfall } from './waterfall.ts';

const SLOW_REQUEST_MS = 500;
const SAMPLES_PER_SECOND = 5;
const SAMPLE_BURST = 500;
/** A request with more steps than this is rolled up in parts, so that its memory is bounded. */
const MAX_HELD_STEPS = 1000;

export interface RecorderOptions {
  readonly commonTags: Point['tags'];
  readonly rules: Rules;
  /** Called whenever there is something new to write, with the time by `nowMs`. */
  readonly onActivity: (atMs: number) => void;
  /** Called as the first request that is not ignored begins. */
  readonly onFirstRequest?: () => void;
  /** Takes the points of one sampled request. */
  readonly onSample: (points: readonly Point[]) => void;
}

/** Makes the rollups, findings and samples out of spans, and shows the spans to the observers. */
export class Recorder implements SpanRecorder {
  readonly #rules: Rules;
  readonly #table: SeriesTable;
  readonly #scopes: ScopeRecorder;
  readonly #queries: QueryRecorder;
  readonly #operations: OperationRecorder;
  readonly #ordinaryBudget = new TokenBucket(SAMPLES_PER_SECOND, SAMPLE_BURST);
  readonly #notableBudget = new TokenBucket(SAMPLES_PER_SECOND, SAMPLE_BURST);
  // Not a Set: its discarded tables would keep ended requests alive until a full collection.
  readonly #holdingSteps: OpenScope[] = [];
  #hasServed = false;

  constructor(private readonly options: RecorderOptions) {
    this.#rules = options.rules;
    this.#table = new SeriesTable(options.commonTags);
    this.#scopes = new ScopeRecorder(this.#table);
    this.#queries = new QueryRecorder(this.#table);
    this.#operations = new OperationRecorder(this.#table);
  }

  onStart(span: RecordedSpan): void {
    if (isScope(span)) this.#startScope(span);
    const record = isObserved() ? recordOf(span) : undefined;
    if (record)
      notify((each) => (isScope(record) ? each.onScopeStart?.(record) : each.onStepStart?.(record)));
  }

  onEnd(span: RecordedSpan): void {
    const record = recordOf(span);
    if (isScope(record)) {
      this.#endScope(record);
      if (isObserved()) notify((observer) => observer.onScopeEnd?.(record));
    } else if (record) {
      if (isObserved()) notify((observer) => observer.onStepEnd?.(record));
      if (!this.#endStep(record)) record.parent = undefined;
    }
  }

  /** Rolls up what requests and jobs older than `minAgeMs` have done so far, such as an open stream's queries. */
  settleOpenScopes(minAgeMs: number): void {
    for (const open of [...this.#holdingSteps])
      if (nowMs() - open.scope.startMs >= minAgeMs) this.#settleEarly(open);
  }

  /** The series that have something to write. Each goes on counting until its point is taken. */
  takePendingSeries(): Series[] {
    return this.#table.takePending();
  }

  #startScope(scope: Scope): void {
    scope.recording = new OpenScope(scope);
    if (scope.kind !== 'request') return;
    this.#applyIgnore(scope, scope.path);
    if (this.#hasServed || scope.ignored) return;
    this.#hasServed = true;
    this.options.onFirstRequest?.();
  }

  /** True when the step is held until its scope ends. */
  #endStep(step: Step): boolean {
    if (step.scope?.ignored) return false;
    this.options.onActivity(step.endMs);
    const open = openOf(step.scope);
    if (!open) this.#addLoneStep(step);
    else if (open.steps.push(step) === 1) open.holdingIndex = this.#holdingSteps.push(open) - 1;
    else if (open.steps.length >= MAX_HELD_STEPS) this.#settleEarly(open);
    return open !== undefined;
  }

  #endScope(scope: Scope): void {
    const open = openOf(scope);
    if (!open) return;
    const steps = this.#takeSteps(open);
    if (scope.ignored) return;
    this.options.onActivity(scope.endMs);
    const group = this.#groupOf(scope);
    this.#addSteps(open, steps, group);
    const { findings } = open;
    const isStream = scope.kind === 'request' && scope.stream;
    FINDING_KINDS.forEach((kind, index) => {
      const watcher = isStream ? undefined : open.watchers[index];
      if (watcher) findings.push(...watcher.findings(scope, this.#criteria(kind, scope.location)));
    });
    const { slowRequestMs = SLOW_REQUEST_MS } = thresholdsAt(this.#rules, scope.location);
    const isNotable =
      findings.length > 0 || scope.errorType !== undefined || scope.durationMs >= slowRequestMs;
    const sampled = !isStream && (this.#ordinaryBudget.take() || (isNotable && this.#notableBudget.take()));
    if (sampled)
      this.options.onSample(this.#draw(open, steps).points(scope, (kind) => ({ ...group.tags, kind })));
    const sampledId = sampled ? scope.id : undefined;
    this.#scopes.add(group, scope, sampledId);
    for (const finding of findings) this.#report(group, finding, sampledId);
    for (const step of steps) step.parent = undefined;
  }

  #settleEarly(open: OpenScope): void {
    const steps = this.#takeSteps(open);
    if (open.scope.ignored) return;
    const group = this.#groupOf(open.scope);
    this.#addSteps(open, steps, group);
    this.#draw(open, steps);
    for (const step of steps) step.parent = undefined;
    // It may never end and become a sample, so its findings name no request.
    for (const finding of open.findings.splice(0)) this.#report(group, finding, undefined);
  }

  #takeSteps(open: OpenScope): Step[] {
    const { steps, scope } = open;
    if (steps.length > 0) {
      open.steps = [];
      const last = this.#holdingSteps.pop();
      if (last && last !== open) {
        last.holdingIndex = open.holdingIndex;
        this.#holdingSteps[open.holdingIndex] = last;
      }
    }
    if (scope.kind === 'request') this.#applyIgnore(scope, scope.route);
    this.#applyIgnore(scope, scope.location);
    return steps;
  }

  #applyIgnore(scope: Scope, name: string | undefined): void {
    if (this.#rules.ignore.length > 0 && matchesAny(this.#rules.ignore, name)) scope.ignored = true;
  }

  #addSteps(open: OpenScope, steps: readonly Step[], group: Group): void {
    if (steps.length === 0) return;
    const { scope } = open;
    const counted = steps.filter((step) => this.#addStep(group, step));
    for (const step of counted) {
      if (step.kind === 'sql') scope.queryCount++;
      for (const watcher of open.watchers) watcher?.add(step);
    }
    this.#check(counted, scope.location, open.findings);
    const dbMs = busyMs(steps, open.countedUntilMs, false);
    scope.dbMs += dbMs;
    scope.viewMs += busyMs(steps, open.countedUntilMs, true) - dbMs;
    open.countedUntilMs = steps.at(-1)?.endMs ?? open.countedUntilMs;
  }

  /** Background work, or work that outlived its request: it counts under the location alone. */
  #addLoneStep(step: Step): void {
    const group = this.#groupOf(step.scope);
    if (!this.#addStep(group, step)) return;
    for (const finding of this.#check([step], step.scope?.location ?? BACKGROUND, []))
      this.#report(group, finding, undefined);
  }

  #addStep(group: Group, step: Step): boolean {
    if (!this.#counts(step)) return false;
    if (step.kind === 'sql') this.#queries.add(group, step);
    else this.#operations.add(group, step);
    return true;
  }

  /** Adds what each of the steps shows by itself to `findings`. */
  #check(steps: readonly Step[], location: string, findings: Finding[]): Finding[] {
    for (const kind of FINDING_KINDS) {
      if (!kind.ofStep) continue;
      const criteria = this.#criteria(kind, location);
      for (const step of steps) {
        const finding = kind.ofStep(step, criteria);
        if (finding) findings.push(finding);
      }
    }
    return findings;
  }

  #criteria({ threshold }: KnownKind, location: string): Criteria {
    const given = thresholdsAt(this.#rules, location)[threshold.option];
    return { location, threshold: given ?? threshold.default, allowRepeats: this.#rules.allowRepeats };
  }

  #counts(step: Step): boolean {
    if (step.kind !== 'sql') return true;
    return (
      step.statement.kind !== 'transaction' && (!step.statement.housekeeping || this.#rules.housekeeping)
    );
  }

  #draw(open: OpenScope, steps: readonly Step[]): Waterfall {
    open.waterfall ??= new Waterfall();
    for (const step of steps) if (this.#counts(step)) open.waterfall.add(step);
    return open.waterfall;
  }

  #groupOf(scope: Scope | undefined): Group {
    return this.#table.group(scope?.location ?? BACKGROUND, scope?.tags);
  }

  #report(group: Group, finding: Finding, sampledId: string | undefined): void {
    this.#queries.addFinding(group, finding, sampledId);
    if (isObserved()) notify((observer) => observer.onFinding?.(finding));
  }
}
