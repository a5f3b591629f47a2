import { BUCKET_BOUNDS_MS } from '@acme/schema';
import { countInBucket, type HistogramFields, type Percentiles, quantileMs } from './statistics.ts';
import type { Series, Steps } from './timeline.ts';

/** One band of the heatmap: how many durations of each step lie above `fromMs`, up to `toMs`. */
export interface LatencyBand {
  fromMs: number;
  /** `null` for the band beyond the last bucket. */
  toMs: number | null;
  counts: number[];
}

export type PercentileSeries = Record<keyof Percentiles, Series>;

export function percentileSeries(steps: Steps<HistogramFields>): PercentileSeries {
  return {
    p50: steps.level((fields) => quantileMs(0.5, fields)),
    p90: steps.level((fields) => quantileMs(0.9, fields)),
    p95: steps.level((fields) => quantileMs(0.95, fields)),
    p99: steps.level((fields) => quantileMs(0.99, fields)),
  };
}

/** From the fastest band that holds anything to the slowest. */
export function latencyBands(steps: Steps<HistogramFields>): LatencyBand[] {
  const bands = [...BUCKET_BOUNDS_MS, null].map((toMs, index) => ({
    fromMs: BUCKET_BOUNDS_MS[index - 1] ?? 0,
    toMs,
    counts: steps.level((fields) => countInBucket(fields, index)).map((count) => count ?? 0),
  }));
  const isUsed = (band: LatencyBand): boolean => band.counts.some((count) => count > 0);
  return bands.slice(Math.max(0, bands.findIndex(isUsed)), bands.findLastIndex(isUsed) + 1);
}
