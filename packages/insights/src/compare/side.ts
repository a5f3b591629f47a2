import type { ErrorRow } from '../errors.ts';
import type { FindingRow } from '../findings.ts';
import { type Group, groupBy } from '../group-by.ts';
import type { OperationRow } from '../operations.ts';
import type { QueryRow } from '../queries.ts';
import { type Histogram, sumOf } from '../statistics.ts';

/** The totals of a route or job. */
export interface Figures {
  location: string;
  count: number;
  errors: number;
  queryCount: number;
  totalMs: number;
  p50: number | null;
  p90: number | null;
  p95: number | null;
  p99: number | null;
  /** A report that was saved with format 1 has none. */
  histogram?: Histogram | undefined;
}

export type SideQuery = Pick<
  QueryRow,
  'location' | 'fingerprint' | 'sql' | 'callSite' | 'operation' | 'table' | 'count' | 'totalMs' | 'errors'
>;
export type SideFinding = Pick<
  FindingRow,
  | 'kind'
  | 'location'
  | 'fingerprint'
  | 'sql'
  | 'subject'
  | 'callSite'
  | 'count'
  | 'maxRepeats'
  | 'identical'
  | 'totalMs'
  | 'fix'
>;
export type SideOperation = Pick<OperationRow, 'location' | 'kind' | 'operation' | 'callSite' | 'totalMs'>;
export type SideError = Pick<ErrorRow, 'location' | 'errorType' | 'callSite' | 'count'>;

/** One of the two things that are compared: a version in a store, or a saved report. */
export interface Side {
  name: string;
  /** It was recorded by a monitor that knew fewer kinds of finding and named fewer routes. */
  isFormatOne: boolean;
  routes: Figures[];
  jobs: Figures[];
  queries: SideQuery[];
  findings: SideFinding[];
  operations: SideOperation[];
  errors: SideError[];
}

/** All that one side did at one route or job. */
export interface Activity extends Figures {
  queries: SideQuery[];
  findings: SideFinding[];
  operations: SideOperation[];
  errorRows: SideError[];
}

/** A job has a row for each of its queues. The busiest one's percentiles stand for all. */
function addUp(rows: Group<Figures>): Figures {
  const busiest = rows.reduce((most, row) => (row.count > most.count ? row : most));
  const histogram: Histogram = {};
  for (const [bound, count] of rows.flatMap((row) => Object.entries(row.histogram ?? {}))) {
    histogram[bound] = (histogram[bound] ?? 0) + count;
  }
  return {
    ...busiest,
    count: sumOf(rows, (row) => row.count),
    errors: sumOf(rows, (row) => row.errors),
    queryCount: sumOf(rows, (row) => row.queryCount),
    totalMs: sumOf(rows, (row) => row.totalMs),
    histogram: busiest.histogram && histogram,
  };
}

function byLocation<Row extends { location: string }>(rows: readonly Row[]): Map<string, Group<Row>> {
  return new Map(groupBy(rows, (row) => [row.location]).map((group) => [group[0].location, group]));
}

export function activitiesOf(side: Side): Map<string, Activity> {
  const queries = byLocation(side.queries);
  const findings = byLocation(side.findings);
  const operations = byLocation(side.operations);
  const errors = byLocation(side.errors);
  const counted = [...side.routes, ...side.jobs].filter(({ count }) => count > 0);
  return new Map(
    [...byLocation(counted)].map(([location, rows]) => [
      location,
      {
        ...addUp(rows),
        queries: queries.get(location) ?? [],
        findings: findings.get(location) ?? [],
        operations: operations.get(location) ?? [],
        errorRows: errors.get(location) ?? [],
      },
    ]),
  );
}

/** Lines move from one version to the next, and files mostly stay. */
export function fileOf(callSite: string): string {
  return callSite.replace(/:\d+$/, '');
}
