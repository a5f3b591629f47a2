import type { Point } from '@acme/schema';
import { MINUTE_MS, point, timingFields } from './points.ts';

/** Ten minutes of the same traffic on two hosts, and another service beside it. All of it is in format 1. */
export const MINUTES = 10;
export const FROM_MS = (Math.floor(Date.now() / (10 * MINUTE_MS)) - 3) * 10 * MINUTE_MS;
export const TO_MS = FROM_MS + MINUTES * MINUTE_MS - 1;

export const BOOK = 'GET /books/:id';
export const ODD = "GET /a b/{id}/(it's)/*";
export const ODDER = 'POST /x?a=1&b=2#c+d|e$ [f]\\d,"g"';
export const JOB = 'send mail';
/** How many times the first route's traffic each has. */
const WEIGHTS = { [BOOK]: 1, [ODD]: 2, [ODDER]: 3 };

export const AUTHOR = { fingerprint: '1234567890123456', sql: 'SELECT * FROM authors WHERE id = ?' };
export const STOCK = { fingerprint: 'b0b0b0b0b0b0b0b0', sql: 'UPDATE stock SET copies = ?' };
export const CALL_SITE = 'src/books.js:12';

/** It began before the range, and long before the finding that names it. */
export const EXAMPLE = { id: "a/b'c (1)+\\", startMs: FROM_MS - 30_000 };
export const FAILED = { id: '00123', startMs: FROM_MS + 8.5 * MINUTE_MS };
export const QUICK = { id: 'quick', startMs: FROM_MS + 9.5 * MINUTE_MS };

const WEB_1 = { service: 'shop', env: 'production', host: 'web-1' };
const WEB_2 = { ...WEB_1, host: 'web-2' };
const BILLING = { service: 'billing', env: 'staging', host: 'pay-1' };

/** A request a second for each unit of weight: half take 9 ms, and half about 90 ms, up to 99. */
function requestFields(weight: number): Point['fields'] {
  const each = { db_ms: 1200, view_ms: 600, query_count: 180, aborted: 1, streams: 0 };
  const statuses = { status_2xx: 48, status_3xx: 3, status_4xx: 2, status_5xx: 6 };
  const scaled = Object.entries({ ...each, ...statuses }).map(([name, value]) => [name, value * weight]);
  return { ...timingFields([9, 90], 30 * weight), max_ms: 99, ...Object.fromEntries(scaled) };
}

function oneMinute(timeMs: number, source: typeof WEB_1): Point[] {
  const at = (measurement: Point['measurement'], tags: Point['tags'], fields: Point['fields']): Point =>
    point(measurement, timeMs, { ...source, ...tags }, fields);
  const author = { fingerprint: AUTHOR.fingerprint, operation: 'SELECT', db_table: 'authors' };
  const stock = { fingerprint: STOCK.fingerprint, operation: 'UPDATE', db_table: 'stock' };
  const operation = (kind: string, name: string, meanMs: number, fields: object = {}): Point =>
    at(
      'operations',
      { location: BOOK, kind, operation: name },
      { count: 10, sum_ms: 10 * meanMs, max_ms: 2 * meanMs, errors: 0, hits: 0, misses: 0, ...fields },
    );
  return [
    at('requests_total', {}, requestFields(6)),
    ...Object.entries(WEIGHTS).flatMap(([location, weight]) => [
      at('requests', { location }, requestFields(weight)),
      at(
        'sql_queries',
        { location, ...author },
        {
          ...{ count: 180 * weight, sum_ms: 1188 * weight, max_ms: 20, rows: 360 * weight, errors: 0 },
          ...{ sql: AUTHOR.sql, ...(location === BOOK && { call_site: CALL_SITE }) },
        },
      ),
    ]),
    at(
      'sql_queries',
      { location: JOB, ...stock },
      { count: 12, sum_ms: 1800, max_ms: 400, rows: 0, errors: 3, sql: STOCK.sql },
    ),
    at('sql_queries_total', {}, { ...timingFields([0.9, 9], 50), max_ms: 9.9, rows: 0, errors: 0 }),
    at(
      'jobs',
      { location: JOB, queue: 'mail' },
      { ...timingFields([300, 900], 3), max_ms: 990, db_ms: 1800, query_count: 12, errors: 3 },
    ),
    operation('cache', 'GET', 1, { hits: 8, misses: 2 }),
    operation('cache', 'SET', 2),
    operation('http', 'GET pay.test', 30, { errors: 1 }),
    operation('view', 'book.ejs', 60),
    operation('custom', 'resize', 5),
    at(
      'runtime',
      {},
      {
        ...{ loop_delay_mean_ms: 2, loop_delay_max_ms: 40, loop_use_percent: 30, cpu_percent: 25 },
        ...{ heap_bytes: 5e7, rss_bytes: source === WEB_1 ? 9e7 : 8e7, points_dropped: 1, spool_bytes: 2048 },
      },
    ),
  ];
}

function problems(): Point[] {
  const nPlusOne = { location: BOOK, kind: 'n_plus_one', fingerprint: AUTHOR.fingerprint };
  const found = { count: 3, sum_ms: 600, sql: AUTHOR.sql };
  const error = { location: ODD, error_type: 'TypeError' };
  return [
    point(
      'findings',
      FROM_MS,
      { ...WEB_2, ...nPlusOne },
      { ...found, max_repeats: 50, call_site: CALL_SITE, request_id: 'older' },
    ),
    point(
      'findings',
      FROM_MS + 2 * MINUTE_MS,
      { ...WEB_1, ...nPlusOne },
      { ...found, max_repeats: 41, request_id: EXAMPLE.id },
    ),
    // The newest point has no example, as when the sampler's budget is spent.
    point('findings', FROM_MS + 9 * MINUTE_MS, { ...WEB_2, ...nPlusOne }, { ...found, max_repeats: 9 }),
    point(
      'findings',
      FROM_MS + MINUTE_MS,
      { ...WEB_1, location: JOB, kind: 'slow_query', fingerprint: STOCK.fingerprint },
      { count: 1, sum_ms: 420, max_repeats: 1, sql: STOCK.sql },
    ),
    point('errors', FROM_MS, { ...WEB_1, ...error }, { count: 5, request_id: 'older' }),
    point('errors', FROM_MS + 8 * MINUTE_MS, { ...WEB_2, ...error }, { count: 2, request_id: FAILED.id }),
  ];
}

function sampled(
  request: typeof QUICK,
  location: string,
  root: Point['fields'],
  spans: [string, Point['fields']][] = [],
): Point[] {
  const rootSpan: [string, Point['fields']] = [
    'request',
    { label: location, offset_ms: 0, status: '200', db_ms: 0, query_count: 0, ...root },
  ];
  return [rootSpan, ...spans].map(([kind, fields], index) =>
    point(
      'spans',
      request.startMs,
      { ...WEB_1, kind, location },
      { request_id: request.id, trace_id: 'abc', span_id: `s${index}`, status: 'ok', repeats: 1, ...fields },
    ),
  );
}

export function knownTraffic(): Point[] {
  const minutes = Array.from({ length: MINUTES }, (_, minute) => FROM_MS + minute * MINUTE_MS);
  const authors = { ...AUTHOR, label: 'SELECT authors', call_site: CALL_SITE };
  return [
    ...minutes.flatMap((timeMs) => [...oneMinute(timeMs, WEB_1), ...oneMinute(timeMs, WEB_2)]),
    point('requests_total', FROM_MS, BILLING, requestFields(10)),
    point(
      'requests',
      FROM_MS,
      { ...BILLING, location: 'GET /invoices' },
      { ...requestFields(10), query_count: 0 },
    ),
    ...problems(),
    point('starts', FROM_MS + 3.1 * MINUTE_MS, WEB_1, { version: '1.4.0', format: 1 }),
    point('starts', FROM_MS + 3.2 * MINUTE_MS, WEB_2, { version: '1.4.0', format: 1 }),
    point('starts', FROM_MS + 7 * MINUTE_MS, BILLING, { version: '2.0.0', format: 1 }),
    ...sampled(EXAMPLE, BOOK, { duration_ms: 150_000, db_ms: 90, query_count: 42 }, [
      ['sql', { ...authors, offset_ms: 20, duration_ms: 82, repeats: 41, rows: 41 }],
      ['cache', { label: 'GET', offset_ms: 1, duration_ms: 2, status: 'miss' }],
      ['sql', { ...STOCK, label: 'UPDATE stock', offset_ms: 5, duration_ms: 8, rows: 1 }],
    ]),
    ...sampled(FAILED, ODD, { duration_ms: 90, status: '500', error_type: 'TypeError' }),
    ...sampled(QUICK, BOOK, { duration_ms: 9, db_ms: 4, query_count: 1 }, [
      ['sql', { ...authors, offset_ms: 1, duration_ms: 4, rows: 1 }],
    ]),
  ];
}
