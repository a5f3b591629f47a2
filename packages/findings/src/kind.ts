import type { Finding, Pattern, Scope, Step } from '@acme/core';

/** What decides at one location. */
export interface Criteria {
  readonly location: string;
  readonly threshold: number;
  readonly allowRepeats: readonly Pattern[];
}

/** Follows the steps of one request or job. */
export interface Watcher {
  add(step: Step): void;
  findings(scope: Scope, criteria: Criteria): Finding[];
}

/** All occurrences of one finding in a time range, or a single one. */
export interface FindingTotals {
  readonly count: number;
  readonly maxRepeats: number;
  readonly totalMs: number;
}

/** All that the product knows of one kind of finding. */
export interface FindingKindDefinition {
  readonly kind: string;
  readonly title: string;
  readonly color: 'red' | 'amber';
  /** It is about one thing that is done many times. */
  readonly isRepeat: boolean;
  /** Grafana alerts on a new one. */
  readonly alerts: boolean;
  readonly threshold: { option: string; variable: string; unit: 'count' | 'ms'; default: number };
  /** What a dashboard calls its two sums. */
  readonly totals: Record<'count' | 'time', { title: string; description: string }>;
  /** For a kind that one step shows. */
  ofStep?(step: Step, criteria: Criteria): Finding | undefined;
  /** For a kind that only a whole request or job shows. */
  watch?(): Watcher;
  /** Goes on from the location, in a report. */
  headline(totals: FindingTotals): string;
  /** Stands beside the location, on a page. */
  caption(totals: FindingTotals): string;
  /** One line each; the first that fits is shown. They are data because Grafana runs no code of ours. */
  readonly fixes: readonly { sql?: RegExp; text: string }[];
}
