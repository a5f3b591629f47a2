import { FINDING_KINDS } from '@acme/findings';
import type { OperationRow, SampledRequest, Traffic } from '@acme/insights';
import {
  type FindingRow,
  type QueryRow,
  sumOf,
  type Timing,
  VIEW_LOADERS,
  type ViewQuery,
} from '@acme/insights';
import { joinCallers, type StoreReader } from '@acme/schema';
import { groupProblems } from '../../packages/insights/src/problems.ts';

type Values = Record<string, unknown>;
/** By a Grafana panel's title: its rows, or the value of each series over the whole range. */
type Panels = Record<string, Values | Values[]>;

function timing({ count, totalMs, meanMs, maxMs }: Timing): Values {
  return { calls: count, total: totalMs, mean: meanMs, max: maxMs };
}

function statement({ sql, fingerprint, location, callSite }: QueryRow): Values {
  return { sql, fingerprint, location, call_site: callSite || null };
}

function queryRow(row: QueryRow): Values {
  return { ...statement(row), ...timing(row) };
}

function findingRows(all: FindingRow[]): Values[] {
  return groupProblems(all).map(({ findings, totalMs }) => {
    const [{ kind, sql, subject, location, loop, callSite }] = findings;
    return {
      ...{ kind, location, about: sql || subject, line: loop || callSite || null, total: totalMs },
      seen: Math.max(...findings.map(({ count }) => count)),
      repeats: Math.max(...findings.map(({ maxRepeats }) => maxRepeats)),
      request_id: findings.find(({ requestId }) => requestId)?.requestId ?? null,
    };
  });
}

function operationRow(row: OperationRow): Values {
  return { operation: row.operation, location: row.location, errors: row.errors, ...timing(row) };
}

function sampleRow({ timeMs, requestId, status, durationMs, dbMs, queryCount }: SampledRequest): Values {
  return {
    Time: timeMs,
    request_id: requestId,
    status,
    duration_ms: durationMs,
    db_ms: dbMs,
    query_count: queryCount,
  };
}

function traffic({ summary, errors }: Traffic): Panels {
  const { count, errorRate, p50, p90, p95, p99, totalMs, dbMs, viewMs } = summary;
  const { poolWaitMs, httpMs, cacheMs } = summary;
  return {
    Requests: { count },
    'Error rate': { errors: errorRate },
    p50: { p50 },
    p95: { p95 },
    p99: { p99 },
    Latency: { p50, p90, p95, p99 },
    'Where the time goes': {
      Database: dbMs / count,
      'Pool wait': poolWaitMs / count,
      'Outgoing HTTP': httpMs / count,
      Cache: cacheMs / count,
      Views: viewMs / count,
      Rest: (totalMs - dbMs - poolWaitMs - httpMs - cacheMs - viewMs) / count,
    },
    'Errors over time': { Errors: errorRate },
    Errors: errors.map((row) => ({
      location: row.location,
      error_type: row.errorType,
      seen: row.count,
      ...(row.callSite && { 'code.call_site': row.callSite }),
      request_id: row.requestId || null,
    })),
  };
}

/** What the built-in dashboard shows, under the names that Grafana's dashboards use. */
export const BUILT_IN: Record<string, (reader: StoreReader, query: ViewQuery) => Promise<Panels>> = {
  async overview(reader, query) {
    const view = await VIEW_LOADERS.overview(reader, query);
    const { queries } = await VIEW_LOADERS.queries(reader, query);
    return {
      ...traffic(view),
      'Top findings': findingRows(view.findings).slice(0, 5),
      'Slowest queries': queries
        .toSorted((a, b) => Number(b.meanMs) - Number(a.meanMs))
        .slice(0, 10)
        .map(queryRow),
      'Routes by total time': view.routes.map(
        ({ location, p50, p95, errorRate, queriesPerRequest, ...row }) => ({
          ...timing(row),
          location,
          p50,
          p95,
          error_rate: errorRate,
          queries_each: queriesPerRequest,
        }),
      ),
    };
  },

  async route(reader, query) {
    const view = await VIEW_LOADERS.route(reader, query);
    return {
      ...traffic(view),
      Findings: findingRows(view.findings),
      Queries: view.queries.map((row) => ({
        ...queryRow(row),
        per_request: row.callsPerRequest,
        time_share: row.timeShare,
      })),
      Operations: view.operations.map(operationRow),
      'Slowest requests': view.slowest.map(sampleRow),
      'Recent requests': view.recent.map(sampleRow),
    };
  },

  async queries(reader, query) {
    const { summary, locations } = await VIEW_LOADERS.query(reader, query);
    const { count, totalMs, meanMs, maxMs, rows, errors } = summary;
    return {
      Calls: { value: count },
      'Total time': { value: totalMs },
      Mean: { value: meanMs },
      Max: { value: maxMs },
      'Rows per call': { value: rows / count },
      'Failed calls': { value: errors },
      'Duration over time': { Mean: meanMs, Max: maxMs },
      Statements: [{ ...timing(summary), errors, db_table: locations[0]?.table }],
      'Where they run': locations.map(queryRow),
    };
  },

  async findings(reader, query) {
    const { findings } = await VIEW_LOADERS.findings(reader, query);
    const total = (kind: string, field: 'count' | 'totalMs'): Values => {
      const rows = findings.filter((row) => row.kind === kind);
      return rows.length > 0 ? { value: sumOf(rows, (row) => row[field]) } : {};
    };
    const totals = FINDING_KINDS.flatMap(({ kind, totals }) => [
      [totals.count.title, total(kind, 'count')],
      [totals.time.title, total(kind, 'totalMs')],
    ]);
    return {
      ...Object.fromEntries(totals),
      Findings: findingRows(findings),
    };
  },

  async finding(reader, query) {
    // On a busy machine the repeated query is slow too, and that is another page.
    const all = await VIEW_LOADERS.findings(reader, query);
    const findings = all.findings.filter(({ kind }) => kind === 'n_plus_one');
    return {
      Finding: findings.map(({ kind, count, maxRepeats, totalMs }) => ({
        kind,
        seen: count,
        repeats: maxRepeats,
        total: totalMs,
      })),
      'Query or call': findings.map(({ sql, subject }) => ({ about: sql || subject })),
      'In the code': findings.map(({ callSite, callers }) => ({
        call_site: callSite,
        callers: joinCallers(callers) || null,
      })),
    };
  },

  async request(reader, query) {
    const { request, waterfall } = await VIEW_LOADERS.request(reader, query);
    if (!request) throw new Error(`No request has the id ${query.requestId}.`);
    const { request_id: _, ...summary } = sampleRow(request);
    const spans = waterfall.map(({ label, offsetMs, durationMs, repeats, ...span }) => ({
      ...span,
      bar: { label, Start: offsetMs, Repeats: repeats },
      row: { offset_ms: offsetMs, duration_ms: durationMs, repeats },
    }));
    return {
      Request: [{ ...summary, location: request.location, trace_id: request.traceId }],
      Waterfall: spans.map(({ bar }) => bar),
      Queries: spans
        .filter(({ sql }) => sql)
        .map(({ row, sql, rows, callSite }) => ({ ...row, sql, rows, call_site: callSite || null })),
      Operations: spans
        .slice(1)
        .filter(({ sql }) => !sql)
        .map(({ row, kind }) => ({ ...row, kind })),
    };
  },

  async jobs(reader, query) {
    const { jobs, operations, cache } = await VIEW_LOADERS.jobs(reader, query);
    const ofKind = (kind: string): Values[] =>
      operations.filter((row) => row.kind === kind).map(operationRow);
    return {
      'Jobs by total time': jobs.map(({ queue, location, errors, p50, p95, p99, ...row }) => ({
        ...timing(row),
        queue,
        location,
        errors,
        p50,
        p95,
        p99,
      })),
      'Cache hit rate': cache.hitRate === null ? {} : { 'Hit rate': cache.hitRate },
      'Cache commands': ofKind('cache'),
      'HTTP calls': ofKind('http'),
      Templates: ofKind('view'),
      Events: ofKind('custom'),
    };
  },

  async runtime(reader, query) {
    const { summary, hosts } = await VIEW_LOADERS.runtime(reader, query);
    const byHost = (figure: keyof (typeof hosts)[number]): Values =>
      Object.fromEntries(hosts.map((row) => [`${row.service} on ${row.host}`, row[figure]]));
    return {
      'Mean loop delay': { loop_delay_mean_ms: summary?.loopDelayMeanMs },
      'Longest stall': { loop_delay_max_ms: summary?.loopDelayMaxMs },
      'Mean CPU': { cpu_percent: summary?.cpuPercent },
      'Peak memory': { rss_bytes: summary?.rssBytes },
      'Points dropped': { points_dropped: summary?.pointsDropped },
      'Peak spool': { spool_bytes: summary?.spoolBytes },
      'Event-loop delay': byHost('loopDelayMeanMs'),
      'Event-loop stalls': byHost('loopDelayMaxMs'),
      'Event-loop use': byHost('loopUsePercent'),
      CPU: byHost('cpuPercent'),
      Heap: byHost('heapBytes'),
      'Resident memory': byHost('rssBytes'),
      'Dropped points': byHost('pointsDropped'),
      Spool: byHost('spoolBytes'),
    };
  },
};
