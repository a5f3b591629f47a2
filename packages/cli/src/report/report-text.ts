import { formatCount, formatMs, formatNumber, formatShare } from '@acme/core';
import type {
  ErrorRow,
  JobRow,
  OperationRow,
  QueryRow,
  Report,
  RequestSummary,
  RouteRow,
} from '@acme/insights';
import { groupProblems, splitTime, TIME_PARTS, unmatchedAdvice } from '@acme/insights/portable';
import { problemLines } from './finding-lines.ts';
import { section, shortSql } from './lines.ts';
import { type Column, table } from './table.ts';

/** Of a route's time. */
const LEAST_SHOWN_SHARE = 0.005;
const PERCENTILES = ['p50', 'p90', 'p95', 'p99'] as const;

const TIMING: Column<RouteRow | JobRow | QueryRow | OperationRow>[] = [
  { title: 'total', cell: (row) => formatMs(row.totalMs) },
  { title: 'count', cell: (row) => formatCount(row.count) },
  { title: 'errors', cell: (row) => formatCount(row.errors) },
];
const LATENCY = PERCENTILES.map(
  (title): Column<RouteRow | JobRow> => ({ title, cell: (row) => formatMs(row[title]) }),
);
const QUERIES_EACH: Column<RouteRow | JobRow> = {
  title: 'queries each',
  cell: (row) => formatNumber(row.count > 0 ? row.queryCount / row.count : null),
};

const ROUTES: Column<RouteRow>[] = [
  { title: 'route', cell: (row) => row.location, isText: true },
  ...TIMING,
  ...LATENCY,
  QUERIES_EACH,
];
const JOBS: Column<JobRow>[] = [
  { title: 'job', cell: (row) => row.location, isText: true },
  { title: 'queue', cell: (row) => row.queue, isText: true },
  ...TIMING,
  ...LATENCY,
  QUERIES_EACH,
];
const PLACE: Column<{ location: string; callSite: string }>[] = [
  { title: 'location', cell: (row) => row.location, isText: true },
  { title: 'call site', cell: (row) => row.callSite || '–', isText: true },
];
const QUERIES: Column<QueryRow | OperationRow>[] = [
  ...TIMING,
  { title: 'mean', cell: (row) => formatMs(row.meanMs) },
  { title: 'max', cell: (row) => formatMs(row.maxMs) },
  ...PLACE,
];
const ERRORS: Column<ErrorRow>[] = [
  { title: 'count', cell: (row) => formatCount(row.count) },
  { title: 'error', cell: (row) => row.errorType, isText: true },
  ...PLACE,
];

/** The report for a terminal: findings first, and at most `limit` rows in each list. */
export function reportText(report: Report, limit: number): string {
  const { findings, requests, routes, queries, jobs, operations, errors } = report;
  const namesService = new Set(findings.map(({ service }) => service)).size > 1;
  const advice = unmatchedAdvice(routes);
  return [
    ...(findings.length === 0 ? ['Findings: none.'] : []),
    ...section('Findings, by the time they cost', groupProblems(findings), limit, (rows) =>
      rows.flatMap((problem, index) => problemLines(problem, index + 1, namesService)),
    ),
    requestsLine(requests),
    ...(advice ? [advice] : []),
    ...section('Routes, by total time', routes, limit, (rows) => notedTable(rows, ROUTES, timeSplitNote)),
    ...section('Queries, by total time', queries, limit, (rows) =>
      notedTable(rows, QUERIES, ({ sql }) => sql),
    ),
    ...section('Jobs, by total time', jobs, limit, (rows) => notedTable(rows, JOBS, timeSplitNote)),
    ...section('Operations, by total time', operations, limit, (rows) =>
      notedTable(rows, QUERIES, ({ kind, operation }) => `${kind} ${operation}`),
    ),
    ...section('Errors, by count', errors, limit, (rows) => table(rows, ERRORS)),
  ].join('\n\n');
}

function requestsLine(requests: RequestSummary): string {
  if (requests.count === 0) return 'Requests: none.';
  const percentiles = PERCENTILES.map((name) => `${name} ${formatMs(requests[name])}`).join(', ');
  return `Requests: ${formatCount(requests.count)}, of which ${formatCount(requests.errors)} failed; ${percentiles}`;
}

/** Nothing when no part of the time is known. */
function timeSplitNote(row: RouteRow | JobRow): string {
  const split = splitTime(row);
  const parts = TIME_PARTS.filter(({ part }) => split[part] > row.totalMs * LEAST_SHOWN_SHARE);
  if (parts.every(({ part }) => part === 'rest')) return '';
  return parts
    .map(({ part, title }) => `${title} ${formatShare(Math.round((100 * split[part]) / row.totalMs) / 100)}`)
    .join(', ');
}

/** A table with a line of text under each row that has one. */
function notedTable<Row>(
  rows: Row[],
  columns: Column<NoInfer<Row>>[],
  noteOf: (row: Row) => string,
): string[] {
  return table(rows, columns).flatMap((line, index) => {
    const row = rows[index - 1];
    const note = row && noteOf(row);
    return note ? [line, `    └ ${shortSql(note)}`] : [line];
  });
}
