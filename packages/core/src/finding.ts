import type { Statement } from '@acme/sql';
import type { Intervals } from './intervals.ts';
import type { Origin } from './origin.ts';
import type { Scope } from './spans/scope.ts';

/** One occurrence of a problem. */
export interface Finding {
  readonly kind: string;
  readonly location: string;
  /** The request or job that waited. */
  readonly scope: Scope | undefined;
  readonly origin: Origin;
  readonly statement?: Statement;
  /** What it is about when it has no statement, such as `GET api.example.com`. */
  readonly subject?: string;
  /** A word that chooses the fix. */
  readonly hint?: string | undefined;
  readonly repeats: number;
  /** All its runs had the same values. */
  readonly identical?: boolean;
  /** When it made somebody wait. */
  readonly waited: Intervals;
}

/** Masked. A part that is missing is empty. */
export interface Plan {
  readonly text: string;
  readonly note: string;
  readonly index: string;
}

/** A finding that has been weighed against the others of its request, and counted. */
export interface ReportedFinding extends Finding {
  /** Its share of the time waited. */
  readonly durationMs: number;
  /** Stores a plan with it, at any later time. */
  attachPlan(plan: Plan): void;
}
