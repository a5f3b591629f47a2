// A cafe that upgraded its monitor: points of format 1, then points with all that format 2 adds.
import type { Point } from '@acme/schema';
import { MINUTE_MS, point, times, timings } from '../stores/points.ts';

export const LAST_SEEN_MS = Math.floor(Date.now() / 1000) * 1000 - MINUTE_MS;
export const FIRST_SEEN_MS = LAST_SEEN_MS - 40 * MINUTE_MS;
export const INDEX = 'CREATE INDEX CONCURRENTLY ON orders (reference);';

const OLD = { service: 'cafe', location: 'GET /menu' };
const NEW = { ...OLD, 'service.version': '2.0.0' };
const LOOP = { kind: 'n_plus_one', fingerprint: 'f-dishes' };
const SLOW = { ...NEW, location: 'GET /orders', kind: 'slow_query', fingerprint: 'f-orders' };
const DISHES = { sql: 'SELECT name FROM dishes WHERE id = ?', max_repeats: 9 };
const SEEN = { 'seen.first_ms': LAST_SEEN_MS - 500, 'seen.last_ms': LAST_SEEN_MS };
const PRICES = {
  'finding.subject': 'GET prices.example',
  call_site: 'src/prices.js:5',
  max_repeats: 6,
  'code.loop': 'src/app.js:20',
  ...SEEN,
};

const now = (measurement: Point['measurement'], tags: Point['tags'], fields: Point['fields']): Point =>
  point(measurement, LAST_SEEN_MS + 100, tags, fields);

export const CAFE: Point[] = [
  point(
    'findings',
    FIRST_SEEN_MS,
    { ...OLD, ...LOOP },
    { ...DISHES, count: 2, sum_ms: 200, call_site: 'src/old.js:1' },
  ),
  now(
    'findings',
    { ...NEW, ...LOOP },
    {
      ...{ ...DISHES, ...SEEN, count: 3, sum_ms: 300, 'runs.identical': 3, call_site: 'src/db.js:8' },
      ...{ 'code.callers': 'src/menu.js:3 < src/app.js:20', 'code.loop': 'src/app.js:20' },
    },
  ),
  now('findings', { ...OLD, ...LOOP, service: 'kiosk' }, { ...DISHES, count: 1, sum_ms: 10 }),
  now(
    'findings',
    { ...NEW, kind: 'repeated_call', fingerprint: 'f-before-its-line' },
    { ...PRICES, count: 1, sum_ms: 50 },
  ),
  now(
    'findings',
    { ...NEW, kind: 'repeated_call', fingerprint: 'f-prices' },
    { ...PRICES, count: 2, sum_ms: 150 },
  ),
  now('findings', SLOW, {
    ...SEEN,
    count: 1,
    sum_ms: 600,
    sql: 'SELECT id FROM orders WHERE reference = ? LIMIT ?',
  }),
  point('findings', LAST_SEEN_MS + 5000, SLOW, {
    count: 0,
    'plan.text': 'Limit\n  Gather\n    Seq Scan on orders ◀\n  Result',
    'plan.note': 'Reads all 600,000 rows of orders to return 12.',
    'plan.index': INDEX,
  }),
  now('findings', { ...SLOW, fingerprint: 'f-only-a-plan' }, { count: 0, 'plan.text': 'Result' }),
  now('requests_total', { service: 'cafe' }, timings(times(100, () => 1))),
  now('requests', { ...NEW, location: 'unmatched' }, timings(times(90, () => 1))),
  now('requests', NEW, {
    ...{
      ...timings(times(10, () => 100)),
      status_5xx: 1,
      'status.failed_below_500': 2,
      db_ms: 400,
      view_ms: 150,
    },
    ...{ 'time.pool_wait_ms': 100, 'time.http_ms': 200, 'time.cache_ms': 50 },
  }),
  now('errors', { ...OLD, error_type: 'TypeError' }, { count: 2 }),
  now('errors', { ...NEW, error_type: 'TypeError', 'code.call_site': 'none' }, { count: 1 }),
  now('errors', { ...NEW, error_type: 'TypeError', 'code.call_site': 'src/pay.js:9' }, { count: 1 }),
  now(
    'operations',
    { ...NEW, kind: 'http', operation: 'GET prices.example' },
    { count: 18, sum_ms: 200, call_site: 'src/prices.js:5' },
  ),
];
