import { joinCallers, NONE, type Point } from '@acme/schema';
import { inVersion, MINUTE_MS, point, timingFields } from './points.ts';

/** One host of a CMS. It writes format 1 in minute 0, and runs two versions that write format 2 in minute 2. */
export const FROM_MS = (Math.floor(Date.now() / (10 * MINUTE_MS)) - 3) * 10 * MINUTE_MS;
export const TO_MS = FROM_MS + 4 * MINUTE_MS - 1;
export const NEW_MS = FROM_MS + 2 * MINUTE_MS;

export const GRAPHQL = 'POST /graphql Query.articles';
export const PUBLISH = 'POST /content-manager/collection-types/:model/actions/bulkPublish';
export const OLD = 'GET /old';
export const JOB = 'reindex';

export const DEEP_SITE = 'node_modules/@big-cms/database/dist/query/helpers/populate/apply.js:412';
export const OWN_SITE = 'src/api/article/controllers/article-relations.ts:27';
export const LOOP_LINE = 'src/api/publish.ts:9';
export const LOOPS = 21;
export const CALLERS = Array.from(
  { length: 8 },
  (_, depth) =>
    `node_modules/@big-cms/core/dist/services/document-service/middlewares/layer-${depth}.js:${10 + depth}`,
);

export const PLAN = {
  'plan.text': 'Limit\n  Sort by created_at\n    Seq Scan on orders, filter (customer_id = ?) ◀',
  'plan.note': 'Reads all 600,000 rows of orders to return 12.',
  'plan.index': 'CREATE INDEX CONCURRENTLY ON "public"."orders" ("customer_id", "created_at");',
};

/** About 2 KB, as an ORM writes it. */
export function longSql(table: string): string {
  const columns = Array.from({ length: 70 }, (_, index) => `"t0"."attribute_number_${index}"`).join(', ');
  return `select distinct ${columns} from "public"."${table}" as "t0" left join "public"."${table}_lnk" as "t1" on "t0"."id" = "t1"."owner_id" where "t1"."owner_id" = ? order by "t1"."ord" asc limit ?`;
}

export const SOURCE = { service: 'cms', env: 'production', host: 'web-1' };

export function older(
  measurement: Point['measurement'],
  tags: Point['tags'],
  fields: Point['fields'],
): Point {
  return point(measurement, FROM_MS, { ...SOURCE, ...tags }, fields);
}

export function newer(
  measurement: Point['measurement'],
  tags: Point['tags'],
  fields: Point['fields'],
  version = '2.0.0',
): Point {
  return inVersion(version, point(measurement, NEW_MS, { ...SOURCE, ...tags }, fields));
}

/** Ten that take 100 ms each. */
const RUNS = { ...timingFields([100], 10), db_ms: 300, query_count: 20 };
const STATUSES = { status_2xx: 9, status_3xx: 0, status_4xx: 0, status_5xx: 1, aborted: 0 };
const REQUESTS = { ...RUNS, ...STATUSES, view_ms: 100 };
const WAITS = { 'time.pool_wait_ms': 50, 'time.http_ms': 200, 'time.cache_ms': 30 };

function traffic(): Point[] {
  const failing = { ...REQUESTS, ...WAITS, query_count: 60, 'status.failed_below_500': 3 };
  const sound = { ...REQUESTS, ...WAITS, 'status.failed_below_500': 0 };
  const job = { location: JOB, queue: 'search' };
  return [
    ...(['requests', 'requests_total'] as const).flatMap((measurement) => {
      const tags: Point['tags'] = measurement === 'requests' ? { location: GRAPHQL } : {};
      return [
        older(measurement, tags, REQUESTS),
        newer(measurement, tags, sound),
        newer(measurement, tags, failing, '2.1.0'),
      ];
    }),
    older('requests', { location: OLD }, { ...REQUESTS, query_count: 0 }),
    newer('requests', { location: PUBLISH }, { ...sound, sum_ms: 900 }),
    older('jobs', job, { ...RUNS, errors: 0 }),
    newer('jobs', job, { ...RUNS, ...WAITS, errors: 0 }),
    ...['2.0.0', '2.1.0'].map((version) => newer('starts', {}, { version, format: 2 }, version)),
  ];
}

function failuresAndCalls(): Point[] {
  const error = { location: GRAPHQL, error_type: 'TypeError' };
  const thrown = { ...error, 'code.call_site': OWN_SITE };
  const call = { location: GRAPHQL, kind: 'http', operation: 'GET search.internal.example.com' };
  const calls = { count: 5, sum_ms: 200, max_ms: 60, errors: 0 };
  return [
    older('errors', error, { count: 2 }),
    newer('errors', thrown, { count: 1 }),
    newer('errors', thrown, { count: 3 }, '2.1.0'),
    newer('errors', { ...error, error_type: 'AbortError', 'code.call_site': NONE }, { count: 1 }),
    older('operations', call, calls),
    newer('operations', call, { ...calls, call_site: 'src/search.ts:4' }),
  ];
}

function findings(): Point[] {
  const authors = { location: GRAPHQL, kind: 'n_plus_one', fingerprint: 'authors' };
  const repeated = { count: 2, sum_ms: 1000, max_repeats: 25, sql: longSql('authors'), call_site: DEEP_SITE };
  const seen = (firstMs: number, lastMs: number): Point['fields'] => ({
    'seen.first_ms': NEW_MS + firstMs,
    'seen.last_ms': NEW_MS + lastMs,
  });
  const orders = { location: GRAPHQL, kind: 'slow_query', fingerprint: 'orders' };
  const slow = { count: 1, sum_ms: 2000, max_repeats: 1, sql: longSql('orders'), call_site: OWN_SITE };
  const loop = { count: 1, max_repeats: 10, 'code.loop': LOOP_LINE, call_site: DEEP_SITE, ...seen(0, 0) };
  const looped = (index: number): Point['tags'] => ({
    ...authors,
    location: PUBLISH,
    fingerprint: `f${index}`,
  });
  return [
    older('findings', authors, repeated),
    newer('findings', authors, { ...repeated, ...seen(1000, 9000), 'code.callers': joinCallers(CALLERS) }),
    newer('findings', authors, { ...repeated, ...seen(5000, 30_000), 'runs.identical': 2 }, '2.1.0'),
    newer('findings', orders, { ...slow, ...seen(7000, 7000), 'code.callers': joinCallers(CALLERS) }),
    { ...newer('findings', orders, { count: 0, ...PLAN }), timeNs: BigInt(NEW_MS + MINUTE_MS) * 1_000_000n },
    // Its occurrence was before the range.
    newer('findings', { ...orders, fingerprint: 'earlier' }, { count: 0, ...PLAN }),
    older('findings', looped(0), { count: 1, sum_ms: 5, max_repeats: 10, sql: longSql('table_0') }),
    ...Array.from({ length: LOOPS }, (_, index) =>
      newer('findings', looped(index), { ...loop, sum_ms: 10 + index, sql: longSql(`table_${index}`) }),
    ),
  ];
}

function statements(): Point[] {
  const tables = ['authors', 'orders', ...Array.from({ length: 300 }, (_, index) => `table_${index}`)];
  return tables.map((table, index) =>
    newer(
      'sql_queries',
      {
        ...{ location: index < 2 ? GRAPHQL : PUBLISH, operation: 'SELECT', db_table: table },
        fingerprint: table.replace('table_', 'f'),
      },
      {
        ...{ count: 10, sum_ms: 3000 / (1 + index), max_ms: 400, rows: 10, errors: 0 },
        ...{ sql: longSql(table), call_site: index % 2 ? OWN_SITE : DEEP_SITE },
      },
    ),
  );
}

export function rollingDeploy(): Point[] {
  return [...traffic(), ...failuresAndCalls(), ...findings(), ...statements()];
}
