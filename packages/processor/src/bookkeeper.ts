import { type Finding, isStep, nowMs, type Scope, type Step, warnOfBug } from '@acme/core';
import { BACKGROUND, type Point } from '@acme/schema';
import type { Judge } from './findings/judge.ts';
import type { Late } from './findings/late-work.ts';
import { Reporter } from './findings/reporter.ts';
import type { OpenScope, Work } from './open-scope.ts';
import { OperationRecorder } from './recorders/operations.ts';
import { QueryRecorder } from './recorders/queries.ts';
import { ScopeRecorder } from './recorders/scopes.ts';
import type { Series } from './rollups/series.ts';
import { type Group, SeriesTable } from './rollups/series-table.ts';
import { isCounted, type Rules } from './rules.ts';
import { Sampler } from './sampler.ts';
import { splitTime } from './time-split.ts';
import { Waterfall } from './waterfall.ts';

const SAMPLES_PER_SECOND = 5;
/** Requests, jobs and their steps together. */
const MOST_WAITING_SPANS = 256;

export interface BookkeeperOptions {
  readonly commonTags: Point['tags'];
  readonly rules: Rules;
  /** The most ordinary requests to keep whole, on average. */
  readonly samplesPerSecond?: number;
  /** Takes the points of one sampled request. */
  readonly onSample: (points: readonly Point[]) => void;
}

interface Ended {
  readonly open: OpenScope;
  readonly work: readonly Work[];
  readonly group: Group;
}

export const isStream = (scope: Scope): boolean => scope.kind === 'request' && scope.stream;

/** Makes the rollups, findings and samples out of work that has ended. */
export class Bookkeeper {
  private readonly table: SeriesTable;
  private readonly scopes: ScopeRecorder;
  private readonly queries: QueryRecorder;
  private readonly operations: OperationRecorder;
  private readonly sampler: Sampler;
  private readonly reporter: Reporter;
  /** Those that can have no finding are booked many at a time: at low traffic, running cold code is the cost. */
  private waiting: Ended[] = [];
  private waitingSpans = 0;

  constructor(
    private readonly options: BookkeeperOptions,
    private readonly judge: Judge,
    onLatePlan: () => void,
  ) {
    const { rules, commonTags, samplesPerSecond = SAMPLES_PER_SECOND } = options;
    this.table = new SeriesTable(commonTags);
    this.scopes = new ScopeRecorder(this.table);
    this.queries = new QueryRecorder(this.table);
    this.operations = new OperationRecorder(this.table);
    this.sampler = new Sampler(rules, samplesPerSecond);
    this.reporter = new Reporter(this.table, onLatePlan);
  }

  /** With `mayWait`, nobody is about to read the scope's totals. */
  addEnded(open: OpenScope, work: readonly Work[], mayWait: boolean): void {
    const { scope } = open;
    this.waiting.push({ open, work, group: this.groupOf(scope) });
    this.waitingSpans += work.length + 1;
    const isQuiet = mayWait && !open.needsJudging && !open.watchers.hasRepeats && !scope.errorType;
    if (!isQuiet || this.waitingSpans >= MOST_WAITING_SPANS) this.catchUp();
  }

  /** What a request or job that is still open has done so far. */
  addPart(open: OpenScope, work: readonly Work[]): void {
    const { scope } = open;
    const findings = this.addWork(open, work, this.groupOf(scope));
    open.waterfall = this.draw(open.waterfall, work);
    letGo(work);
    // It may never end and become a sample, so these findings name no request.
    open.claimedMs += this.reporter.report(findings, scope, nowMs() - scope.startMs - open.claimedMs);
  }

  /** Background work, or work that outlived its request: it counts under the location alone. */
  addAlone(work: Work): void {
    if (isStep(work)) this.addStep(this.groupOf(work.scope), work);
    const findings: Finding[] = [];
    this.judge.check(work, findings);
    this.reportAfterEnd(findings, work.scope, [work]);
  }

  concludeLate({ scope, watchers, steps }: Late): void {
    const findings: Finding[] = [];
    this.judge.conclude(scope, watchers, findings);
    this.reportAfterEnd(findings, scope, steps);
  }

  /** Ends a window: the series that have something to write. Each goes on counting until its point is taken. */
  takePendingSeries(): Series[] {
    this.catchUp();
    this.sampler.startWindow(nowMs());
    return this.table.takePending();
  }

  private catchUp(): void {
    const { waiting } = this;
    this.waiting = [];
    this.waitingSpans = 0;
    for (const ended of waiting) {
      try {
        this.book(ended);
      } catch (error) {
        // The rest of the batch still counts.
        warnOfBug('recording a span', error);
      }
    }
  }

  private book({ open, work, group }: Ended): void {
    const { scope } = open;
    const findings = this.addWork(open, work, group);
    if (!isStream(scope)) {
      this.judge.conclude(scope, open.watchers, findings);
      const needsExample =
        open.claimedMs > 0 || (findings.length > 0 && this.reporter.needsExample(findings));
      if (this.sampler.takes(scope, findings.length > 0) || needsExample)
        this.sample(scope, group, this.draw(open.waterfall, work));
    }
    this.scopes.add(group, scope, work);
    if (findings.length > 0) this.reporter.report(findings, scope, scope.durationMs - open.claimedMs);
    letGo(work);
  }

  /** Rolls it up, and returns what each piece shows by itself. */
  private addWork(open: OpenScope, work: readonly Work[], group: Group): Finding[] {
    const { scope, needsJudging } = open;
    const findings: Finding[] = [];
    for (const each of work) {
      if (isStep(each)) {
        if (!isCounted(this.options.rules, each)) continue;
        this.addStep(group, each);
        if (each.kind === 'sql') scope.queryCount++;
      }
      if (needsJudging) this.judge.check(each, findings);
    }
    splitTime(scope, work, open.countedUntilMs);
    open.countedUntilMs = Math.max(open.countedUntilMs, work.at(-1)?.endMs ?? 0);
    return findings;
  }

  private addStep(group: Group, step: Step): void {
    if (step.kind === 'sql') this.queries.add(group, step);
    else this.operations.add(group, step);
  }

  private reportAfterEnd(
    findings: readonly Finding[],
    scope: Scope | undefined,
    work: readonly Work[],
  ): void {
    if (findings.length === 0) return;
    // Its request may be waiting to become a sample.
    this.catchUp();
    if (scope && !scope.isSampled && !isStream(scope) && this.reporter.needsExample(findings))
      this.sample(scope, this.groupOf(scope), this.draw(undefined, work));
    this.reporter.report(findings, scope, Number.POSITIVE_INFINITY);
  }

  private draw(begun: Waterfall | undefined, work: readonly Work[]): Waterfall {
    const waterfall = begun ?? new Waterfall();
    for (const each of work) if (isStep(each) && isCounted(this.options.rules, each)) waterfall.add(each);
    return waterfall;
  }

  private sample(scope: Scope, { tags }: Group, waterfall: Waterfall): void {
    scope.isSampled = true;
    this.options.onSample(waterfall.points(scope, (kind) => ({ ...tags, kind })));
  }

  private groupOf(scope: Scope | undefined): Group {
    return this.table.group(scope?.location ?? BACKGROUND, scope?.tags);
  }
}

function letGo(work: readonly Work[]): void {
  for (const each of work) if (isStep(each)) each.parent = undefined;
}
