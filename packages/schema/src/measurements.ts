import { BUCKET_FIELDS, type BucketField } from './histogram.ts';

/** Written to `starts` and to the embedded store. New measurements, tags and fields do not change it. */
export const FORMAT_VERSION = 2;

export interface FieldDefinition {
  readonly type: 'integer' | 'float' | 'string';
  /** How several points become one. `last` is the newest point that has the field. */
  readonly merge: 'sum' | 'max' | 'min' | 'mean' | 'last';
}

export interface MeasurementDefinition {
  /** Rollups count all traffic; samples are some requests, and are the first to go when space is short. */
  readonly tier: 'rollup' | 'sample';
  /** Tags besides `COMMON_TAGS`, `VERSION_TAG` and the user's own. */
  readonly tags: readonly string[];
  readonly fields: Readonly<Record<string, FieldDefinition>>;
}

const counter = { type: 'integer', merge: 'sum' } as const;
const peakCount = { type: 'integer', merge: 'max' } as const;
const total = { type: 'float', merge: 'sum' } as const;
const peak = { type: 'float', merge: 'max' } as const;
const lowest = { type: 'float', merge: 'min' } as const;
const level = { type: 'float', merge: 'mean' } as const;
const text = { type: 'string', merge: 'last' } as const;

const histogram: Record<BucketField, typeof counter> = Object.fromEntries(
  BUCKET_FIELDS.map((name) => [name, counter]),
);
const withHistogram = <Fields>(fields: Fields): Fields & typeof histogram => ({ ...fields, ...histogram });

const timing = { count: counter, sum_ms: total, max_ms: peak };
const queryFields = { ...timing, rows: counter, errors: counter };
const waits = { 'time.pool_wait_ms': total, 'time.http_ms': total, 'time.cache_ms': total };
const requestFields = withHistogram({
  ...timing,
  db_ms: total,
  view_ms: total,
  query_count: counter,
  status_2xx: counter,
  status_3xx: counter,
  status_4xx: counter,
  status_5xx: counter,
  aborted: counter,
  streams: counter,
  ...waits,
  'status.failed_below_500': counter,
});

export const COMMON_TAGS = ['service', 'env', 'host'] as const;

/** The app's version, on every point from format 2 on. */
export const VERSION_TAG = 'service.version';

/**
 * Everything that is stored. docs/stored-format.md says what each name means. A new name needs a dot in
 * it: `setTags` accepts no such name, so it cannot meet a user's tag.
 */
export const MEASUREMENTS = {
  requests: { tier: 'rollup', tags: ['location'], fields: requestFields },
  requests_total: { tier: 'rollup', tags: [], fields: requestFields },
  jobs: {
    tier: 'rollup',
    tags: ['location', 'queue'],
    fields: withHistogram({ ...timing, db_ms: total, query_count: counter, errors: counter, ...waits }),
  },
  sql_queries: {
    tier: 'rollup',
    tags: ['location', 'fingerprint', 'operation', 'db_table'],
    fields: { ...queryFields, sql: text, call_site: text },
  },
  sql_queries_total: { tier: 'rollup', tags: [], fields: withHistogram(queryFields) },
  operations: {
    tier: 'rollup',
    tags: ['location', 'kind', 'operation'],
    fields: { ...timing, errors: counter, hits: counter, misses: counter, call_site: text },
  },
  findings: {
    tier: 'rollup',
    tags: ['location', 'kind', 'fingerprint'],
    fields: {
      count: counter,
      max_repeats: peakCount,
      sum_ms: total,
      sql: text,
      call_site: text,
      request_id: text,
      'code.callers': text,
      'code.loop': text,
      'finding.subject': text,
      'finding.hint': text,
      'runs.identical': counter,
      'seen.first_ms': lowest,
      'seen.last_ms': peak,
      'plan.text': text,
      'plan.note': text,
      'plan.index': text,
    },
  },
  errors: {
    tier: 'rollup',
    tags: ['location', 'error_type', 'code.call_site'],
    fields: { count: counter, request_id: text },
  },
  runtime: {
    tier: 'rollup',
    tags: [],
    fields: {
      loop_delay_mean_ms: level,
      loop_delay_max_ms: peak,
      loop_use_percent: level,
      cpu_percent: level,
      heap_bytes: peakCount,
      rss_bytes: peakCount,
      points_dropped: counter,
      spool_bytes: peakCount,
    },
  },
  starts: { tier: 'rollup', tags: [], fields: { version: text, format: peakCount } },
  spans: {
    tier: 'sample',
    tags: ['kind', 'location'],
    fields: {
      request_id: text,
      trace_id: text,
      span_id: text,
      parent_id: text,
      label: text,
      offset_ms: peak,
      duration_ms: peak,
      status: text,
      error_type: text,
      sql: text,
      fingerprint: text,
      call_site: text,
      rows: counter,
      repeats: counter,
      db_ms: total,
      query_count: counter,
    },
  },
} as const satisfies Record<string, MeasurementDefinition>;

export type Measurement = keyof typeof MEASUREMENTS;

export type TagOf<M extends Measurement> =
  (typeof COMMON_TAGS)[number] | typeof VERSION_TAG | (typeof MEASUREMENTS)[M]['tags'][number];

export type FieldOf<M extends Measurement> = keyof (typeof MEASUREMENTS)[M]['fields'] & string;

type ValuesOf<M extends Measurement> = {
  -readonly [F in keyof (typeof MEASUREMENTS)[M]['fields']]: (typeof MEASUREMENTS)[M]['fields'][F] extends {
    type: 'string';
  }
    ? string
    : number;
};

/** The fields of a point. Those that came after format 1 may be left out; a reader gives all it is asked for. */
export type FieldsOf<M extends Measurement> = Partial<ValuesOf<M>> & Omit<ValuesOf<M>, `${string}.${string}`>;

export type OperationKind = 'cache' | 'http' | 'view' | 'custom';
export type SpanKind = 'request' | 'job' | 'sql' | OperationKind;

/** The location of a request that met no route. */
export const UNMATCHED = 'unmatched';
/** The location of work outside any request or job. */
export const BACKGROUND = 'background';
/** The tag value for whatever is over a limit, so that totals stay exact. */
export const OTHER = 'other';
/** The tag value where there is none, such as a query with no table: InfluxDB refuses empty tags. */
export const NONE = 'none';
