import { type Origin, UNKNOWN_ORIGIN } from '@acme/core';
import {
  BUCKET_FIELDS,
  bucketIndex,
  type FieldsOf,
  joinCallers,
  MEASUREMENTS,
  type Measurement,
  type Point,
} from '@acme/schema';

type RollupFields = Required<FieldsOf<'requests'>> &
  FieldsOf<'sql_queries'> &
  FieldsOf<'operations'> &
  Pick<FieldsOf<'findings'>, 'max_repeats' | 'request_id'>;
type Values = {
  [F in keyof RollupFields as F extends `le_${number}` | 'call_site' ? never : F]: RollupFields[F];
};
type Details = Partial<FieldsOf<'findings'>>;

// One shape for every measurement keeps the code that adds to it monomorphic.
const emptyValues = (): Values => ({
  count: 0,
  sum_ms: 0,
  max_ms: 0,
  db_ms: 0,
  view_ms: 0,
  query_count: 0,
  status_2xx: 0,
  status_3xx: 0,
  status_4xx: 0,
  status_5xx: 0,
  aborted: 0,
  streams: 0,
  'time.pool_wait_ms': 0,
  'time.http_ms': 0,
  'time.cache_ms': 0,
  'status.failed_below_500': 0,
  rows: 0,
  errors: 0,
  hits: 0,
  misses: 0,
  max_repeats: 0,
  sql: '',
  request_id: '',
});

const plainFields = new Map(
  Object.entries(MEASUREMENTS).map(([name, { fields }]) => [
    name,
    Object.keys(fields).filter((field) => !field.startsWith('le_')),
  ]),
);

/** The running totals of one measurement and set of tags, since they were last taken. */
export class Series {
  values: Values = emptyValues();
  /** Whether it is on the list of series with something to write. */
  pending = false;
  /** The fields that only a finding has. */
  details: Details | undefined;
  /** Fields that every later point repeats. */
  lasting: Details | undefined;
  // Read as the point is taken, by when more may be known of them.
  private firstOrigin = UNKNOWN_ORIGIN;
  private lastOrigin = UNKNOWN_ORIGIN;
  private readonly buckets: Uint32Array | undefined;

  constructor(
    readonly measurement: Measurement,
    readonly tags: Point['tags'],
  ) {
    // One more than the fields, for durations beyond the last bound.
    if ('le_0' in MEASUREMENTS[measurement].fields) this.buckets = new Uint32Array(BUCKET_FIELDS.length + 1);
  }

  time(durationMs: number): void {
    const { values } = this;
    values.count++;
    values.sum_ms += durationMs;
    if (durationMs > values.max_ms) values.max_ms = durationMs;
    if (!this.buckets) return;
    const index = bucketIndex(durationMs);
    this.buckets[index] = (this.buckets[index] ?? 0) + 1;
  }

  noteOrigin(origin: Origin): void {
    if (origin === UNKNOWN_ORIGIN) return;
    if (this.firstOrigin === UNKNOWN_ORIGIN) this.firstOrigin = origin;
    this.lastOrigin = origin;
  }

  /** Its totals as a point. It starts again from zero. */
  take(timeNs: bigint): Point {
    const origin = this.lastOrigin.callSite ? this.lastOrigin : this.firstOrigin;
    const values: Readonly<Record<string, number | string | undefined>> = this.values;
    const others: typeof values = {
      call_site: origin.callSite,
      ...(this.details && { ...this.details, 'code.callers': joinCallers(origin.callers) }),
      ...this.lasting,
    };
    const fields: Record<string, number | string> = {};
    for (const name of plainFields.get(this.measurement) ?? []) {
      const value = values[name] ?? others[name];
      // Readers take a missing field of format 2 for 0, and most of them are.
      if (value || (value === 0 && !name.includes('.'))) fields[name] = value;
    }
    if (this.buckets) {
      let upTo = 0;
      for (const [index, name] of BUCKET_FIELDS.entries()) {
        upTo += this.buckets[index] ?? 0;
        fields[name] = upTo;
      }
      this.buckets.fill(0);
    }
    this.values = emptyValues();
    this.details = undefined;
    this.firstOrigin = this.lastOrigin = UNKNOWN_ORIGIN;
    this.pending = false;
    return { measurement: this.measurement, tags: this.tags, fields, timeNs };
  }
}
