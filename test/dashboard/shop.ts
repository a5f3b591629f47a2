// Ten minutes of a shop whose every figure can be worked out by hand, and a route made of awkward text.
import type { Point } from '@acme/schema';
import { MINUTE_MS, point, times, timings } from '../stores/points.ts';

export const END_MS = Math.floor(Date.now() / MINUTE_MS) * MINUTE_MS - MINUTE_MS;
export const START_MS = END_MS - 10 * MINUTE_MS;
export const RANGE = { from: START_MS, to: END_MS };

export const REPEATED = {
  fingerprint: 'f-books',
  sql: 'SELECT title FROM books WHERE author_id = ?',
  call_site: 'src/authors.js:15',
};
export const UPDATE = {
  fingerprint: 'f-stock',
  sql: 'UPDATE stock SET amount = ?',
  call_site: 'src/restock.js:4',
};

export function awkward(name: string): string {
  return `${name} </script><img src=x onerror=alert(1)> "&amp;' OR ''=''; DROP MEASUREMENT "spans" -- $v0 /.*/ \\`;
}

export const AWKWARD = {
  service: awkward('service'),
  env: awkward('env'),
  host: awkward('host'),
  location: `GET /${awkward('route')}`,
  sql: `SELECT ${awkward('sql')}`,
  fingerprint: awkward('fingerprint'),
  table: awkward('table'),
  callSite: awkward('file'),
  requestId: awkward('id'),
  errorType: awkward('error'),
  operation: awkward('event'),
  version: awkward('version'),
};

function totals(count: number, eachMs: number): Record<string, number> {
  return { count, sum_ms: count * eachMs, max_ms: eachMs };
}

function minuteOfShop(minute: number): Point[] {
  const timeMs = START_MS + (minute + 1) * MINUTE_MS - 10;
  const at = (measurement: Point['measurement'], tags: Point['tags'], fields: Point['fields']): Point =>
    point(measurement, timeMs, tags, fields);
  const books = times(54, () => 10);
  const authors = times(6, () => 100);
  const bookFields = { status_2xx: 48, status_4xx: 3, status_5xx: 3, view_ms: 120 };
  const authorFields = { status_2xx: 6, db_ms: 492, query_count: 246 };
  const { fingerprint, ...repeated } = REPEATED;
  const { fingerprint: updateFingerprint, ...update } = UPDATE;
  const inAuthors = { location: 'GET /authors', fingerprint };
  return [
    at('requests', { location: 'GET /books/:id' }, { ...timings(books), ...bookFields }),
    at('requests', { location: 'GET /authors' }, { ...timings(authors), ...authorFields }),
    at(
      'requests_total',
      {},
      { ...timings([...books, ...authors]), ...bookFields, ...authorFields, status_2xx: 54 },
    ),
    at(
      'sql_queries',
      { ...inAuthors, operation: 'SELECT', db_table: 'books' },
      { ...totals(246, 2), rows: 492, ...repeated },
    ),
    at(
      'sql_queries',
      { location: 'restock', fingerprint: updateFingerprint, operation: 'UPDATE', db_table: 'stock' },
      { ...totals(2, 30), ...update },
    ),
    at('sql_queries_total', {}, timings([...times(246, () => 2), 30, 30])),
    at(
      'findings',
      { ...inAuthors, kind: 'n_plus_one' },
      { count: 6, max_repeats: 41, sum_ms: 492, request_id: 'authors-1', ...repeated },
    ),
    at('errors', { location: 'GET /books/:id', error_type: 'TypeError' }, { count: 3 }),
    at('jobs', { location: 'restock', queue: 'inventory' }, { ...timings([50, 50]), errors: 1 }),
    at(
      'operations',
      { location: 'GET /authors', kind: 'cache', operation: 'GET' },
      { ...totals(4, 1), hits: 3, misses: 1 },
    ),
    at('operations', { location: 'restock', kind: 'http', operation: 'GET supplier' }, totals(2, 15)),
    at(
      'runtime',
      {},
      {
        cpu_percent: 20,
        loop_delay_mean_ms: 1,
        loop_delay_max_ms: minute,
        rss_bytes: 9e7,
        heap_bytes: 4e7,
        points_dropped: 1,
      },
    ),
  ];
}

function sample(
  timeMs: number,
  tags: Point['tags'],
  requestId: string,
  spans: [string, Point['fields']][],
): Point[] {
  return spans.map(([kind, fields], index) => {
    const ids = { request_id: requestId, span_id: `s${index}`, ...(index > 0 && { parent_id: 's0' }) };
    return point('spans', timeMs, { ...tags, kind }, { ...ids, ...fields }, index);
  });
}

export const SHOP: Point[] = [
  ...times(10, minuteOfShop).flat(),
  point('starts', START_MS - MINUTE_MS, {}, { version: '1.0.0', format: 1 }),
  point('starts', START_MS + 2 * MINUTE_MS, {}, { version: '1.0.0', format: 1 }),
  point('starts', START_MS + 5 * MINUTE_MS, {}, { version: '1.1.0', format: 1 }),
  ...sample(END_MS - 30_000, { location: 'GET /authors' }, 'authors-1', [
    ['request', { label: 'GET /authors', duration_ms: 100, status: '200', db_ms: 82, query_count: 41 }],
    ['cache', { label: 'GET', offset_ms: 1, duration_ms: 1, status: 'miss' }],
    ['sql', { label: 'SELECT books', offset_ms: 5, duration_ms: 80, repeats: 40, ...REPEATED }],
    ['sql', { label: 'SELECT books', offset_ms: 90, duration_ms: 2, repeats: 1, ...REPEATED }],
  ]),
  ...sample(END_MS - 90_000, { location: 'GET /authors' }, 'authors-2', [
    ['request', { label: 'GET /authors', duration_ms: 250, status: '200' }],
  ]),
];

function awkwardPoints(): Point[] {
  const { service, env, host, location, fingerprint, sql, callSite, requestId, errorType } = AWKWARD;
  const timeMs = END_MS - 10;
  const source = { service, env, host };
  const here = { ...source, location };
  const statement = { sql, call_site: callSite };
  const request = { ...timings([7]), status_5xx: 1 };
  return [
    point('requests', timeMs, here, request),
    point('requests_total', timeMs, source, request),
    point('runtime', timeMs, source, { rss_bytes: 1 }),
    point('starts', timeMs, source, { version: AWKWARD.version, format: 1 }),
    point('jobs', timeMs, { ...here, queue: awkward('queue') }, timings([7])),
    point('operations', timeMs, { ...here, kind: 'custom', operation: AWKWARD.operation }, totals(1, 1)),
    point('errors', timeMs, { ...here, error_type: errorType }, { count: 1, request_id: requestId }),
    point(
      'sql_queries',
      timeMs,
      { ...here, fingerprint, operation: 'SELECT', db_table: AWKWARD.table },
      { ...totals(1, 5), ...statement },
    ),
    point(
      'findings',
      timeMs,
      { ...here, fingerprint, kind: 'slow_query' },
      {
        ...{ count: 1, sum_ms: 5, request_id: requestId, ...statement, 'code.callers': awkward('caller') },
        ...{
          'plan.text': `Limit\n  ${awkward('step')} ◀`,
          'plan.note': awkward('note'),
          'plan.index': awkward('index'),
        },
      },
    ),
    ...sample(timeMs - 100, here, requestId, [
      ['request', { label: location, duration_ms: 7, status: '500', error_type: errorType }],
      ['sql', { label: awkward('label'), duration_ms: 5, fingerprint, ...statement }],
    ]),
  ];
}

export const AWKWARD_POINTS: Point[] = awkwardPoints();
