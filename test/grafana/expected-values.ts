import { FINDING_KINDS } from '@acme/findings';
import { BUCKET_BOUNDS_MS } from '@acme/schema';
import { AUTHOR, BOOK, CALL_SITE, EXAMPLE, FAILED, JOB, ODD, ODDER, QUICK, STOCK } from './known-traffic.ts';

/** A table's rows, or for each series the value of every step. */
export type Expected = Record<string, unknown>[] | Record<string, number | number[]>;

/** The known traffic is in format 1, which has none of these. */
const NOT_MEASURED = { 'Pool wait': 0, 'Outgoing HTTP': 0, Cache: 0 };

/** The known traffic of the service `shop`: 2 hosts for 10 minutes, at a request a second for each `weight`. */
function traffic(weight: number): Record<string, Expected> {
  const perSecond = (inAMinute: number): number => (2 * weight * inAMinute) / 60;
  const inBucket = (boundMs: number): number => (boundMs === 10 || boundMs === 100 ? 60 * weight : 0);
  return {
    Requests: { count: 1200 * weight },
    Throughput: { rate: 2 * weight },
    'Error rate': { errors: 0.1 },
    p50: { p50: 10 },
    p95: { p95: 98 },
    p99: { p99: 99 },
    Latency: { p50: 10, p90: 96, p95: 98, p99: 99 },
    'Throughput by status': {
      '2xx': perSecond(48),
      '3xx': perSecond(3),
      '4xx': perSecond(2),
      '5xx': perSecond(6),
      Aborted: perSecond(1),
    },
    'Where the time goes': { Database: 20, ...NOT_MEASURED, Views: 10, Rest: 19.5 },
    'Latency distribution': Object.fromEntries(BUCKET_BOUNDS_MS.map((ms) => [ms.toFixed(3), inBucket(ms)])),
    'Errors over time': { Errors: 0.1 },
  };
}

function route(location: string, weight: number): Record<string, unknown> {
  const latency = { mean: 49.5, p50: 10, p95: 98, max: 99, total: 59_400 * weight };
  return { location, calls: 1200 * weight, error_rate: 0.1, queries_each: 3, db_share: 0.404, ...latency };
}

function authorsAt(location: string, weight: number): Record<string, unknown> {
  const timing = { calls: 3600 * weight, mean: 6.6, max: 20, total: 23_760 * weight };
  return { ...AUTHOR, location, call_site: location === BOOK ? CALL_SITE : null, ...timing };
}

function operation(name: string, meanMs: number, rest: object = {}): Record<string, unknown> {
  const timing = { calls: 200, mean: meanMs, max: 2 * meanMs, total: 200 * meanMs };
  return { operation: name, location: BOOK, errors: 0, ...timing, ...rest };
}

function onBothHosts(value: number): Expected {
  return { 'shop on web-1': value, 'shop on web-2': value };
}

const stockInJob = {
  ...STOCK,
  location: JOB,
  call_site: null,
  calls: 240,
  mean: 150,
  max: 400,
  total: 36_000,
};
const nPlusOne = {
  ...{ about: AUTHOR.sql, kind: 'n_plus_one', location: BOOK, line: CALL_SITE },
  ...{ seen: 9, repeats: 50, total: 1800, request_id: EXAMPLE.id },
};
const slowQuery = {
  about: STOCK.sql,
  kind: 'slow_query',
  location: JOB,
  line: null,
  seen: 1,
  total: 420,
  request_id: null,
};
const typeError = { error_type: 'TypeError', location: ODD, seen: 7, request_id: FAILED.id };
const failed = { Time: FAILED.startMs, request_id: FAILED.id, label: ODD, status: '500', duration_ms: 90 };
const quick = {
  Time: QUICK.startMs,
  request_id: QUICK.id,
  label: BOOK,
  duration_ms: 9,
  db_ms: 4,
  query_count: 1,
};

export const VARIABLES: Record<string, Record<string, string[]>> = {
  route: { location: [BOOK, ODD] },
  finding: { location: [BOOK], kind: ['n_plus_one'], fingerprint: [AUTHOR.fingerprint] },
  request: { request_id: [EXAMPLE.id] },
};

/** Every panel of every dashboard, for the service `shop` and the variables above. */
export const EXPECTED: Record<string, Record<string, Expected>> = {
  overview: {
    ...traffic(6),
    'Top findings': [nPlusOne, slowQuery],
    'Routes by total time': [route(ODDER, 3), route(ODD, 2), route(BOOK, 1)],
    'Slowest queries': [stockInJob, ...new Array(3).fill({ ...AUTHOR, mean: 6.6 })],
    Errors: [typeError],
  },
  route: {
    ...traffic(3),
    Findings: [nPlusOne],
    Queries: [authorsAt(ODD, 2), authorsAt(BOOK, 1)].map((row) => ({
      ...row,
      per_request: 3,
      time_share: 0.4,
    })),
    Operations: [
      operation('book.ejs', 60, { kind: 'view' }),
      operation('GET pay.test', 30, { kind: 'http', errors: 20 }),
      operation('resize', 5, { kind: 'custom' }),
      operation('SET', 2, { kind: 'cache' }),
      operation('GET', 1, { kind: 'cache' }),
    ],
    Errors: [typeError],
    'Slowest requests': [failed, quick],
    'Recent requests': [quick, failed],
    'Requests by version': [
      { 'service.version': '', location: ODD, calls: 2400, error_rate: 0.1, p95: 98, queries_each: 3 },
      { 'service.version': '', location: BOOK, calls: 1200 },
    ],
  },
  queries: {
    Calls: { value: 21_840 },
    'Total time': { value: 178_560 },
    Mean: { value: 178_560 / 21_840 },
    Max: { value: 400 },
    'Rows per call': { value: 43_200 / 21_840 },
    'Failed calls': { value: 60 },
    'Calls over time': { Succeeded: 36.3, Failed: 0.1 },
    'Duration over time': { Mean: 178_560 / 21_840, Max: 400 },
    Statements: [
      {
        ...AUTHOR,
        db_table: 'authors',
        calls: 21_600,
        errors: 0,
        rows_each: 2,
        mean: 6.6,
        max: 20,
        total: 142_560,
      },
      {
        ...STOCK,
        db_table: 'stock',
        calls: 240,
        errors: 60,
        rows_each: 0,
        mean: 150,
        max: 400,
        total: 36_000,
      },
    ],
    'Where they run': [authorsAt(ODDER, 3), authorsAt(ODD, 2), stockInJob, authorsAt(BOOK, 1)],
    'Latency of all queries': { p50: 1, p90: 9.6, p95: 9.8, p99: 9.9 },
    'Requests that waited longest': [
      { request_id: QUICK.id, label: 'SELECT authors', call_site: CALL_SITE, repeats: 1, duration_ms: 4 },
    ],
  },
  findings: {
    ...Object.fromEntries(
      FINDING_KINDS.flatMap(({ totals }) => [totals.count, totals.time]).map(({ title }) => [title, {}]),
    ),
    'N+1s': { value: 9 },
    'Time in N+1s': { value: 1800 },
    'Slow executions': { value: 1 },
    'Time in slow queries': { value: 420 },
    Findings: [nPlusOne, slowQuery],
    'Time spent over time': {
      'N+1': [10, 0, 10, 0, 0, 0, 0, 0, 0, 10],
      'Slow query': [0, 7, 0, 0, 0, 0, 0, 0, 0, 0],
    },
  },
  finding: {
    Finding: [
      {
        ...{ kind: 'n_plus_one', location: BOOK, seen: 9, repeats: 50, identical: null, total: 1800 },
        request_id: EXAMPLE.id,
      },
    ],
    Fix: [{ fix: `n_plus_onenullnull${AUTHOR.sql}` }],
    'Query or call': [{ about: AUTHOR.sql }],
    'In the code': [{ call_site: CALL_SITE, callers: null }],
    'Why it is slow': [],
    Plan: [],
    'Loops under the same line': [],
    'Time spent over time': { 'N+1': [10, 0, 10, 0, 0, 0, 0, 0, 0, 10] },
    'Where this query runs': [authorsAt(ODDER, 3), authorsAt(ODD, 2), authorsAt(BOOK, 1)],
  },
  request: {
    Request: [
      {
        ...{ Time: EXAMPLE.startMs, location: BOOK, status: '200', error_type: null, duration_ms: 150_000 },
        ...{ db_ms: 90, query_count: 42, service: 'shop', host: 'web-1', trace_id: 'abc' },
      },
    ],
    Waterfall: [
      { label: BOOK, Start: 0, 'Request or job': 150_000, SQL: null },
      { label: 'GET', Start: 1, Operation: 2 },
      { label: 'UPDATE stock', Start: 5, SQL: 8, 'Repeated SQL': null },
      {
        label: 'SELECT authors',
        Start: 20,
        SQL: null,
        'Repeated SQL': 82,
        Repeats: 41,
        'Call site': CALL_SITE,
      },
    ],
    Queries: [
      { ...STOCK, offset_ms: 5, repeats: 1, call_site: null, rows: 1, status: 'ok', duration_ms: 8 },
      { ...AUTHOR, offset_ms: 20, repeats: 41, call_site: CALL_SITE, rows: 41, duration_ms: 82 },
    ],
    Operations: [{ offset_ms: 1, kind: 'cache', operation: 'GET', status: 'miss', duration_ms: 2 }],
    'Slowest requests': [{ request_id: EXAMPLE.id }, failed, quick],
  },
  jobs: {
    Runs: { Succeeded: 0.1, Failed: 0.1 },
    'Job duration': { p50: 320, p90: 960, p95: 980, p99: 990 },
    'Where the time goes': { Database: 300, ...NOT_MEASURED, Rest: 300 },
    'Jobs by total time': [
      {
        ...{ queue: 'mail', location: JOB, calls: 120, errors: 60, error_rate: 0.5, queries_each: 2 },
        ...{ mean: 600, p50: 320, p95: 980, p99: 990, max: 990, total: 72_000 },
      },
    ],
    'Cache hit rate': { 'Hit rate': 0.8 },
    'Cache commands': [operation('SET', 2, { hit_rate: null }), operation('GET', 1, { hit_rate: 0.8 })],
    'HTTP duration': { Mean: 30, Max: 60 },
    'HTTP calls': [operation('GET pay.test', 30, { errors: 20 })],
    'Render time': { Mean: 60, Max: 120 },
    Templates: [operation('book.ejs', 60)],
    'Event duration': { Mean: 5, Max: 10 },
    Events: [operation('resize', 5)],
  },
  runtime: {
    'Mean loop delay': { loop_delay_mean_ms: 2 },
    'Longest stall': { loop_delay_max_ms: 40 },
    'Mean CPU': { cpu_percent: 25 },
    'Peak memory': { rss_bytes: 9e7 },
    'Points dropped': { points_dropped: 20 },
    'Peak spool': { spool_bytes: 2048 },
    'Event-loop delay': onBothHosts(2),
    'Event-loop stalls': onBothHosts(40),
    'Event-loop use': onBothHosts(30),
    CPU: onBothHosts(25),
    Heap: onBothHosts(5e7),
    'Resident memory': { 'shop on web-1': 9e7, 'shop on web-2': 8e7 },
    'Dropped points': onBothHosts(1),
    Spool: onBothHosts(2048),
  },
};
