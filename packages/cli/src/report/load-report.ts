import {
  type FindingRow,
  type JobRow,
  loadFindings,
  loadJobs,
  loadQueries,
  loadRequestSummary,
  loadRoutes,
  type QueryRow,
  type RequestSummary,
  type RouteRow,
  type ViewQuery,
} from '@acme/insights';
import type { StoreReader } from '@acme/schema';

/** Each list is ranked by total time. */
export interface Report {
  findings: FindingRow[];
  requests: RequestSummary;
  routes: RouteRow[];
  queries: QueryRow[];
  jobs: JobRow[];
}

/** Reads through the dashboard's loaders, so that both show the same numbers. */
export async function loadReport(reader: StoreReader, query: ViewQuery): Promise<Report> {
  const [findings, requests, routes, queries, jobs] = await Promise.all([
    loadFindings(reader, query),
    loadRequestSummary(reader, query),
    loadRoutes(reader, query),
    loadQueries(reader, query),
    loadJobs(reader, query),
  ]);
  return { findings, requests, routes, queries, jobs };
}

export function isEmpty({ findings, requests, routes, queries, jobs }: Report): boolean {
  return requests.count + findings.length + routes.length + queries.length + jobs.length === 0;
}
