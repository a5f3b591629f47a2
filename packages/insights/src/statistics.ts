import { BUCKET_BOUNDS_MS, type BucketField, percentileMs } from '@acme/schema';

export const TIMING_FIELDS = ['count', 'sum_ms', 'max_ms'] as const;

type TimingFields = Readonly<Record<(typeof TIMING_FIELDS)[number], number>>;
export type HistogramFields = TimingFields & Readonly<Record<BucketField, number>>;

export interface Timing {
  count: number;
  totalMs: number;
  meanMs: number | null;
  maxMs: number;
}

/** Milliseconds, or `null` when nothing was counted. */
export interface Percentiles {
  p50: number | null;
  p90: number | null;
  p95: number | null;
  p99: number | null;
}

/** How many durations fell in each latency bucket that has any, by its upper bound in milliseconds. */
export type Histogram = Record<string, number>;

export function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}

export function sumOf<Row>(rows: readonly Row[], value: (row: Row) => number): number {
  return rows.reduce((sum, row) => sum + value(row), 0);
}

export function byTotalTime(first: { totalMs: number }, second: { totalMs: number }): number {
  return second.totalMs - first.totalMs;
}

export function timingOf(fields: TimingFields): Timing {
  return {
    count: fields.count,
    totalMs: fields.sum_ms,
    meanMs: ratio(fields.sum_ms, fields.count),
    maxMs: fields.max_ms,
  };
}

/** Interpolating within a bucket can overshoot the slowest duration, which is known exactly. */
export function quantileMs(quantile: number, fields: HistogramFields): number | null {
  const estimateMs = percentileMs(quantile, fields);
  return estimateMs === null ? null : Math.min(estimateMs, fields.max_ms);
}

export function percentilesOf(fields: HistogramFields): Percentiles {
  return {
    p50: quantileMs(0.5, fields),
    p90: quantileMs(0.9, fields),
    p95: quantileMs(0.95, fields),
    p99: quantileMs(0.99, fields),
  };
}

export function countInBucket(fields: HistogramFields, index: number): number {
  return (fields[`le_${index}`] ?? fields.count) - (fields[`le_${index - 1}`] ?? 0);
}

export function histogramOf(fields: HistogramFields): Histogram {
  const buckets = [...BUCKET_BOUNDS_MS, Number.POSITIVE_INFINITY].map(
    (boundMs, index) => [boundMs, countInBucket(fields, index)] as const,
  );
  return Object.fromEntries(buckets.filter(([, count]) => count > 0));
}
