import { countOf, formatCount, formatMs, formatNumber, printable } from '@acme/core';
import { findingKind } from '@acme/findings';
import type { FindingRow, JobRow, QueryRow, RequestSummary, RouteRow } from '@acme/insights';
import type { Report } from './load-report.ts';
import { type Column, table } from './table.ts';

const MAX_SQL_LENGTH = 300;
const PERCENTILES = ['p50', 'p90', 'p95', 'p99'] as const;

const TIMING: Column<RouteRow | JobRow | QueryRow>[] = [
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
const QUERIES: Column<QueryRow>[] = [
  ...TIMING,
  { title: 'mean', cell: (row) => formatMs(row.meanMs) },
  { title: 'max', cell: (row) => formatMs(row.maxMs) },
  { title: 'location', cell: (row) => row.location, isText: true },
  { title: 'call site', cell: (row) => row.callSite || '–', isText: true },
];

/** The report for a terminal: findings first, and at most `limit` rows in each list. */
export function reportText(report: Report, limit: number): string {
  function section<Row>(title: string, rows: Row[], lines: (shown: Row[]) => string[]): string[] {
    if (rows.length === 0) return [];
    const more = rows.length > limit ? [`… and ${formatCount(rows.length - limit)} more (see --limit)`] : [];
    return [[title, ...indent([...lines(rows.slice(0, limit)), ...more])].join('\n')];
  }
  const { findings, requests, routes, queries, jobs } = report;
  return [
    ...(findings.length === 0 ? ['Findings: no N+1 and no slow query.'] : []),
    ...section('Findings, by the time they cost', findings, (rows) => rows.flatMap(findingLines)),
    requestsLine(requests),
    ...section('Routes, by total time', routes, (rows) => table(rows, ROUTES)),
    ...section('Queries, by total time', queries, queryLines),
    ...section('Jobs, by total time', jobs, (rows) => table(rows, JOBS)),
  ].join('\n\n');
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function shorten(sql: string): string {
  const characters = [...printable(sql)];
  return characters.slice(0, MAX_SQL_LENGTH).join('') + (characters.length > MAX_SQL_LENGTH ? '…' : '');
}

function findingLines(finding: FindingRow, index: number): string[] {
  const { title, headline } = findingKind(finding.kind);
  const seen = `${countOf(finding.count, 'time')}, ${formatMs(finding.totalMs)} in all`;
  return [
    `${index + 1}. ${title}: ${printable(finding.location)} ${headline(finding)} (seen ${seen})`,
    `   SQL:  ${shorten(finding.sql)}`,
    ...(finding.callSite ? [`   From: ${printable(finding.callSite)}`] : []),
    `   Fix:  ${finding.fix}`,
  ];
}

function requestsLine(requests: RequestSummary): string {
  if (requests.count === 0) return 'Requests: none.';
  const percentiles = PERCENTILES.map((name) => `${name} ${formatMs(requests[name])}`).join(', ');
  return `Requests: ${formatCount(requests.count)}, of which ${formatCount(requests.errors)} failed; ${percentiles}`;
}

function queryLines(queries: QueryRow[]): string[] {
  return table(queries, QUERIES).flatMap((line, index) => {
    const query = queries[index - 1];
    return query ? [line, `    └ ${shorten(query.sql)}`] : [line];
  });
}
