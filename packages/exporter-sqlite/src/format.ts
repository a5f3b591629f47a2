import type { BucketField, FieldOf, Measurement } from '@acme/schema';

// Every number here is in users' files: add to the lists, and never change an entry.

/** "ACME", in the file's header. */
export const APPLICATION_ID = 0x41434d45;

export const TABLES = `
  CREATE TABLE points (
    stream INTEGER NOT NULL,
    slot_ms INTEGER NOT NULL,
    series INTEGER NOT NULL,
    offset_ns INTEGER NOT NULL,
    request_hash INTEGER,
    fields BLOB NOT NULL,
    PRIMARY KEY (stream, slot_ms, series, offset_ns)
  ) WITHOUT ROWID;
  CREATE INDEX points_by_request ON points (request_hash) WHERE request_hash IS NOT NULL;
  CREATE TABLE texts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    tier INTEGER NOT NULL,
    hash INTEGER NOT NULL,
    used_until_ms INTEGER NOT NULL,
    content BLOB NOT NULL
  );
  CREATE INDEX texts_by_hash ON texts (hash, tier);
  CREATE INDEX texts_by_use ON texts (tier, used_until_ms);
  CREATE TABLE state (text_sweeps INTEGER NOT NULL);
  INSERT INTO state VALUES (0);
`;

export const TIER_CODES = { rollup: 0, sample: 1 } as const;
export type Tier = keyof typeof TIER_CODES;

const MEASUREMENT_CODES: Readonly<Record<Measurement, number>> = {
  spans: 0,
  requests: 1,
  requests_total: 2,
  jobs: 3,
  sql_queries: 4,
  sql_queries_total: 5,
  operations: 6,
  findings: 7,
  errors: 8,
  runtime: 9,
  starts: 10,
};

/** Points that lie together in the file, ordered by slot, then series, then time. */
export interface Stream {
  readonly id: number;
  readonly slotMs: number;
}

/** Requests and jobs lie apart from their spans, so that listing them reads nothing else. */
export const ROOT_SPANS: Stream = { id: 0, slotMs: 1 };
export const CHILD_SPANS: Stream = { id: 1, slotMs: 1 };
export const ROOT_KINDS: readonly string[] = ['request', 'job'];

/** By level, from points as written to the most compacted. A slot becomes one point of the next level. */
const LEVEL_SLOTS_MS = [60_000, 300_000, 1_800_000, 1_800_000];

/** A rollup's streams are its levels, finest first. */
export function streamsOf(measurement: Measurement): readonly Stream[] {
  if (measurement === 'spans') return [ROOT_SPANS, CHILD_SPANS];
  // Each start is an event of its own, and is never merged with another.
  const slotsMs = measurement === 'starts' ? LEVEL_SLOTS_MS.slice(0, 1) : LEVEL_SLOTS_MS;
  return slotsMs.map((slotMs, level) => ({ id: MEASUREMENT_CODES[measurement] * 10 + level, slotMs }));
}

export function isMeasurement(name: unknown): name is Measurement {
  return typeof name === 'string' && Object.hasOwn(MEASUREMENT_CODES, name);
}

export const ALL_MEASUREMENTS: readonly Measurement[] = Object.keys(MEASUREMENT_CODES).filter(isMeasurement);

export const END_OF_POINT = 0;
/** `le_0` to `le_60` take the codes from here on. Each holds its difference from the bucket before. */
export const FIRST_BUCKET_CODE = 1;

/** A `mean` is a sum and a count; `shared` text is an id in `texts`; `inline` text is in the point. */
export type Encoding = 'number' | 'min' | 'mean' | 'shared' | 'inline';

type NamedField = Exclude<{ [M in Measurement]: FieldOf<M> }[Measurement], BucketField>;

const CODES: Record<NamedField, readonly [code: number, encoding: Encoding]> = {
  count: [64, 'number'],
  sum_ms: [65, 'number'],
  max_ms: [66, 'number'],
  db_ms: [67, 'number'],
  view_ms: [68, 'number'],
  query_count: [69, 'number'],
  status_2xx: [70, 'number'],
  status_3xx: [71, 'number'],
  status_4xx: [72, 'number'],
  status_5xx: [73, 'number'],
  aborted: [74, 'number'],
  streams: [75, 'number'],
  errors: [76, 'number'],
  rows: [77, 'number'],
  sql: [78, 'shared'],
  call_site: [79, 'shared'],
  hits: [80, 'number'],
  misses: [81, 'number'],
  max_repeats: [82, 'number'],
  request_id: [83, 'inline'],
  loop_delay_mean_ms: [84, 'mean'],
  loop_delay_max_ms: [85, 'number'],
  loop_use_percent: [86, 'mean'],
  cpu_percent: [87, 'mean'],
  heap_bytes: [88, 'number'],
  rss_bytes: [89, 'number'],
  points_dropped: [90, 'number'],
  spool_bytes: [91, 'number'],
  version: [92, 'shared'],
  format: [93, 'number'],
  trace_id: [94, 'inline'],
  span_id: [95, 'inline'],
  parent_id: [96, 'inline'],
  label: [97, 'shared'],
  offset_ms: [98, 'number'],
  duration_ms: [99, 'number'],
  status: [100, 'shared'],
  error_type: [101, 'shared'],
  fingerprint: [102, 'shared'],
  repeats: [103, 'number'],
  'time.pool_wait_ms': [104, 'number'],
  'time.http_ms': [105, 'number'],
  'time.cache_ms': [106, 'number'],
  'status.failed_below_500': [107, 'number'],
  'code.callers': [108, 'shared'],
  'code.loop': [109, 'shared'],
  'finding.subject': [110, 'shared'],
  'finding.hint': [111, 'shared'],
  'runs.identical': [112, 'number'],
  'seen.first_ms': [113, 'min'],
  'seen.last_ms': [114, 'number'],
  'plan.text': [115, 'shared'],
  'plan.note': [116, 'shared'],
  'plan.index': [117, 'shared'],
};

export const FIELD_CODES: ReadonlyMap<string, readonly [code: number, encoding: Encoding]> = new Map(
  Object.entries(CODES),
);
