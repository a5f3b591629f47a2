import type { Delay, Finding, Pattern, Scope, Step } from '@acme/core';

/** What decides at one location. */
export interface Criteria {
  readonly location: string;
  readonly coarseLocation: string | undefined;
  readonly threshold: number;
  readonly allowRepeats: readonly Pattern[];
}

/** Follows the steps of one request or job. */
export interface Watcher {
  /** Until then it is not asked for findings. */
  readonly hasRepeats: boolean;
  /** Called as a step ends. `pauses` is how often the request has done nothing for a while so far. */
  add(step: Step, pauses: number): void;
  findings(scope: Scope, criteria: Criteria): Finding[];
}

/** All occurrences of one finding in a time range, or a single one. */
export interface FindingTotals {
  readonly count: number;
  readonly maxRepeats: number;
  readonly totalMs: number;
}

/** It fits a finding that meets all its conditions. */
export interface Fix {
  readonly sql?: RegExp;
  readonly hint?: string;
  readonly identical?: true;
  readonly text: string;
}

/** All that the product knows of one kind of finding. */
export interface FindingKindDefinition {
  readonly kind: string;
  readonly title: string;
  readonly color: 'red' | 'amber' | 'blue' | 'teal' | 'accent' | 'grey';
  /** It is about one thing that is done many times. */
  readonly isRepeat: boolean;
  /** Grafana alerts on a new one. */
  readonly alerts: boolean;
  readonly threshold: { option: string; variable: string; unit: 'count' | 'ms'; default: number };
  /** What a dashboard calls its two sums. */
  readonly totals: Record<'count' | 'time', { title: string; description: string }>;
  /** For a kind that one step shows. One that is quicker than any location's threshold is not offered. */
  ofStep?(step: Step, criteria: Criteria): Finding | undefined;
  /** For a kind that one delay shows. The criteria are those of its cause. */
  ofDelay?(delay: Delay, criteria: Criteria): Finding | undefined;
  /** For a kind that only a whole request or job shows. A watcher is made for the first step that it follows. */
  readonly watch?: { follows(step: Step): boolean; start(): Watcher };
  /** Goes on from the location, in a report. */
  headline(totals: FindingTotals): string;
  /** Stands beside the location, on a page. */
  caption(totals: FindingTotals): string;
  /** One line each; the first that fits is shown. They are data because Grafana runs no code of ours. */
  readonly fixes: readonly Fix[];
}
