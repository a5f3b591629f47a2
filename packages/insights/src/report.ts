import type { StoreReader } from '@acme/schema';
import { type ErrorRow, loadErrors } from './errors.ts';
import { type FindingRow, loadFindings } from './findings.ts';
import { type JobRow, loadJobs } from './jobs.ts';
import { loadOperations, type OperationRow } from './operations.ts';
import { loadQueries, type QueryRow } from './queries.ts';
import { loadRequestSummary, loadRoutes, type RequestSummary, type RouteRow } from './requests.ts';
import type { ViewQuery } from './view-query.ts';

/** Each list is ranked by total time, and errors by their count. */
export interface Report {
  findings: FindingRow[];
  requests: RequestSummary;
  routes: RouteRow[];
  queries: QueryRow[];
  jobs: JobRow[];
  errors: ErrorRow[];
  operations: OperationRow[];
}

/** Reads through the dashboard's loaders, so that both show the same numbers. */
export async function loadReport(reader: StoreReader, query: ViewQuery): Promise<Report> {
  const [findings, requests, routes, queries, jobs, errors, operations] = await Promise.all([
    loadFindings(reader, query),
    loadRequestSummary(reader, query),
    loadRoutes(reader, query),
    loadQueries(reader, query),
    loadJobs(reader, query),
    loadErrors(reader, query),
    loadOperations(reader, query),
  ]);
  return { findings, requests, routes, queries, jobs, errors, operations };
}

export function isEmptyReport({ requests, ...lists }: Report): boolean {
  return requests.count === 0 && Object.values(lists).every((rows) => rows.length === 0);
}
