import { type Finding, isObserved, notify, type Plan, type Scope } from '@acme/core';
import { FindingRecorder } from '../recorders/findings.ts';
import type { Series } from '../rollups/series.ts';
import type { SeriesTable } from '../rollups/series-table.ts';
import { shareCosts } from './costs.ts';
import { sharedLoops } from './shared-loops.ts';

/** Weighs the findings of one request against each other, counts them and tells the observers. */
export class Reporter {
  readonly #recorder: FindingRecorder;

  constructor(
    private readonly table: SeriesTable,
    private readonly onLatePlan: () => void,
  ) {
    this.#recorder = new FindingRecorder(table);
  }

  /** Whether one of them has no example request in this window yet. */
  needsExample(findings: readonly Finding[]): boolean {
    return findings.some((finding) => this.#seriesOf(finding).values.request_id === '');
  }

  /** Returns what they cost together, which is `mostMs` at most. */
  report(findings: readonly Finding[], scope: Scope | undefined, mostMs: number): number {
    const costs = shareCosts(findings, mostMs);
    for (const { origin } of findings) origin.explain?.();
    const loops = sharedLoops(findings);
    for (const [index, finding] of findings.entries()) {
      const durationMs = costs[index] ?? 0;
      const series = this.#seriesOf(finding);
      this.#recorder.add(series, finding, durationMs, loops.get(finding), scope?.isSampled ? scope.id : '');
      if (!isObserved()) continue;
      const reported = { ...finding, durationMs, attachPlan: this.#planTaker(series) };
      notify('onFinding', reported);
    }
    return costs.reduce((sum, costMs) => sum + costMs, 0);
  }

  #planTaker(series: Series): (plan: Plan) => void {
    return (plan) => {
      this.#recorder.attachPlan(series, plan);
      this.onLatePlan();
    };
  }

  #seriesOf(finding: Finding): Series {
    return this.#recorder.seriesOf(this.table.group(finding.location, finding.scope?.tags), finding);
  }
}
