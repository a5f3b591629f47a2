import { groupBy } from '../group-by.ts';
import { sumOf } from '../statistics.ts';
import type { Activity } from './side.ts';

const MAX_CAUSES = 3;
/** Of the whole change. */
const LEAST_CAUSE = 0.2;

export type Measure = 'queriesPerRequest' | 'p50' | 'p95' | 'errorRate';

/** A query, operation or error that accounts for a change. */
export interface Cause {
  /** `''` unless it is a query. */
  sql: string;
  fingerprint: string;
  /** The operation or the type of error, when it is no query. */
  subject: string;
  callSite: string;
  /** For each request: its runs, its milliseconds or its failures, as the measure goes. */
  base: number;
  head: number;
}

export interface RouteChange {
  location: string;
  measure: Measure;
  base: number;
  head: number;
  /** Otherwise it got better. */
  isRegression: boolean;
  causes: Cause[];
}

export interface Limits {
  /** A difference counts when chance alone gives it less often than this. */
  chance: number;
  /** The share by which latency may grow. */
  tolerance: number;
}

/** One thing that a request does, and how much of it all requests did. */
export interface Contribution extends Omit<Cause, 'base' | 'head'> {
  /** The same in both versions. */
  key: string;
  amount: number;
}

/** One way in which a route can get worse. With the sides swapped, it finds what got better. */
export interface Check {
  rise(low: Activity, high: Activity, limits: Limits): Measure | undefined;
  /** What the contributions are parts of. */
  total(activity: Activity): number;
  contributions(activity: Activity): Contribution[];
}

export function queryContributions(
  activity: Activity,
  field: 'count' | 'totalMs' | 'errors',
): Contribution[] {
  return activity.queries.map((query) => {
    const { sql, fingerprint, callSite } = query;
    return { key: fingerprint, sql, fingerprint, subject: '', callSite, amount: query[field] };
  });
}

function measured(activity: Activity, measure: Measure): number {
  if (measure === 'queriesPerRequest') return activity.queryCount / activity.count;
  return measure === 'errorRate' ? activity.errors / activity.count : (activity[measure] ?? 0);
}

function causesOf(check: Check, base: Activity, head: Activity, isRegression: boolean): Cause[] {
  const direction = isRegression ? 1 : -1;
  const whole = direction * (check.total(head) / head.count - check.total(base) / base.count);
  const growth = (cause: Cause): number => direction * (cause.head - cause.base);
  const parts = [head, base].flatMap((side) =>
    check
      .contributions(side)
      .sort((first, second) => second.amount - first.amount)
      .map((part) => ({ ...part, side })),
  );
  const causes = groupBy(parts, ({ key }) => [key])
    .map((same): Cause => {
      const each = (side: Activity): number =>
        sumOf(same, (part) => (part.side === side ? part.amount : 0)) / side.count;
      const { sql, fingerprint, subject, callSite } = same[0];
      return { sql, fingerprint, subject, callSite, base: each(base), head: each(head) };
    })
    .filter((cause) => growth(cause) > 0)
    .sort((first, second) => growth(second) - growth(first));
  const large = causes.filter((cause) => growth(cause) >= whole * LEAST_CAUSE);
  // Many small ones can account for it together, as when a loop's body has ten queries.
  const isSpread = large.length === 0 && sumOf(causes, growth) >= whole / 2;
  return (isSpread ? causes : large).slice(0, MAX_CAUSES);
}

export function runCheck(check: Check, base: Activity, head: Activity, limits: Limits): RouteChange[] {
  const worse = check.rise(base, head, limits);
  const measure = worse ?? check.rise(head, base, limits);
  if (!measure) return [];
  const isRegression = worse !== undefined;
  return [
    {
      location: head.location,
      measure,
      base: measured(base, measure),
      head: measured(head, measure),
      isRegression,
      causes: causesOf(check, base, head, isRegression),
    },
  ];
}
