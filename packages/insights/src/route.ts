import type { StoreReader } from '@acme/schema';
import { type JobCharts, type JobRow, loadJobCharts, loadJobs } from './jobs.ts';
import { loadOperations, type OperationRow } from './operations.ts';
import { loadTraffic, type Traffic } from './overview.ts';
import { loadQueries, type QueryRow } from './queries.ts';
import { loadSampledRequests, type SampledRequest } from './samples.ts';
import { ratio, sumOf } from './statistics.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

const SEARCHED_SPANS = 200;
const SEARCHED_MS = 15 * 60_000;

export interface RouteQueryRow extends QueryRow {
  callsPerRequest: number | null;
  /** Of the location's time. Queries that run side by side can take it above 1. */
  timeShare: number | null;
}

export interface RouteOperationRow extends OperationRow {
  /** A recent sampled request that ran it. */
  example: { requestId: string; location: string; timeMs: number } | null;
}

export interface RouteView extends Traffic {
  /** When the location is a job: a row for each queue that runs it. */
  jobs: JobRow[];
  jobCharts: JobCharts | null;
  queries: RouteQueryRow[];
  operations: RouteOperationRow[];
  slowest: SampledRequest[];
  recent: SampledRequest[];
}

async function loadRouteOperations(reader: StoreReader, query: ViewQuery): Promise<RouteOperationRow[]> {
  const operations = await loadOperations(reader, query);
  const spans = await reader.samples({
    range: { fromMs: Math.max(query.range.fromMs, query.range.toMs - SEARCHED_MS), toMs: query.range.toMs },
    where: { ...locationTags(query), kind: [...new Set(operations.map(({ kind }) => kind))] },
    order: 'newest',
    limit: SEARCHED_SPANS,
  });
  return operations.map((row) => {
    const span = spans.find(({ kind, label }) => kind === row.kind && label === row.operation);
    return {
      ...row,
      example: span ? { requestId: span.request_id, location: span.location, timeMs: span.timeMs } : null,
    };
  });
}

/** The route, job or background work that `query.location` names. */
export async function loadRouteView(reader: StoreReader, query: ViewQuery): Promise<RouteView> {
  const [traffic, jobs, queries, operations, slowest, recent] = await Promise.all([
    loadTraffic(reader, query),
    loadJobs(reader, query),
    loadQueries(reader, query),
    loadRouteOperations(reader, query),
    loadSampledRequests(reader, query, 'slowest'),
    loadSampledRequests(reader, query, 'newest'),
  ]);
  const count = traffic.summary.count + sumOf(jobs, (job) => job.count);
  const totalMs = traffic.summary.totalMs + sumOf(jobs, (job) => job.totalMs);
  return {
    ...traffic,
    jobs,
    jobCharts: jobs.length > 0 ? await loadJobCharts(reader, query, traffic.timeline) : null,
    queries: queries.map((row) => ({
      ...row,
      callsPerRequest: ratio(row.count, count),
      timeShare: ratio(row.totalMs, totalMs),
    })),
    operations,
    slowest,
    recent,
  };
}
