import { BUCKET_BOUNDS_MS, bucketIndex } from '@acme/schema';
import { type Histogram, sumOf } from '../statistics.ts';
import { chanceOfMean, chanceOfShare, type Mean } from './chance.ts';
import { type Check, type Limits, queryContributions } from './change.ts';
import type { Figures } from './side.ts';

/** The most by which an estimate within one bucket can be off. */
const BUCKET_RATIO = 1.28;

/** The tail is noisier, so it must move further. `marks` are the durations above which the sides' shares are compared. */
const PERCENTILES = [
  { measure: 'p50', tolerances: 1, leastMs: 5, marks: ['p50', 'p90'] },
  { measure: 'p95', tolerances: 2.5, leastMs: 25, marks: ['p95'] },
] as const;

type Percentile = (typeof PERCENTILES)[number];

function allowedMs(ms: number | null, { tolerances, leastMs }: Percentile, tolerance: number): number {
  return (ms ?? 0) + Math.max(leastMs, (ms ?? 0) * tolerance * tolerances);
}

function countAbove(histogram: Histogram, ms: number): number {
  return sumOf(Object.entries(histogram), ([bound, count]) => {
    const toMs = Number(bound);
    const fromMs = BUCKET_BOUNDS_MS[bucketIndex(toMs) - 1] ?? 0;
    if (!Number.isFinite(toMs)) return ms <= fromMs ? count : 0;
    return count * Math.min(1, Math.max(0, (toMs - ms) / (toMs - fromMs)));
  });
}

/** Its deviation is too large if anything: each request is taken to last as long as the next percentile above it. */
function meanOf({ totalMs, count, p50, p90, p95, p99 }: Figures): Mean {
  const mean = totalMs / count;
  const squares = (share: number, ms: number | null): number => share * ((ms ?? 0) - mean) ** 2;
  const lowerHalf = Math.max(squares(0.5, p50), squares(0.5, mean / 2));
  const variance = lowerHalf + squares(0.4, p90) + squares(0.05, p95) + squares(0.05, p99);
  return { mean, count, deviation: Math.sqrt(variance) };
}

function isSlower(
  low: Figures,
  high: Figures,
  percentile: Percentile,
  { chance, tolerance }: Limits,
): boolean {
  const limitMs = allowedMs(low[percentile.measure], percentile, tolerance);
  const highMs = high[percentile.measure] ?? 0;
  if (highMs <= limitMs) return false;
  const [lowMean, highMean] = [meanOf(low), meanOf(high)];
  // Durations that barely cross a bucket's bound move a percentile by a whole bucket. The mean is exact.
  if (highMs < limitMs * BUCKET_RATIO && highMean.mean < lowMean.mean * (1 + tolerance / 2)) return false;

  const { histogram: lows } = low;
  const { histogram: highs } = high;
  if (!lows || !highs) return chanceOfMean(lowMean, highMean) < chance;
  return percentile.marks.some((mark) => {
    const before = { hits: countAbove(lows, low[mark] ?? 0), count: low.count };
    const after = { hits: countAbove(highs, allowedMs(low[mark], percentile, tolerance)), count: high.count };
    return chanceOfShare(before, after) < chance;
  });
}

export const latencyCheck: Check = {
  rise: (low, high, limits) => PERCENTILES.find((each) => isSlower(low, high, each, limits))?.measure,
  total: ({ totalMs }) => totalMs,
  contributions: (activity) => [
    ...queryContributions(activity, 'totalMs'),
    ...activity.operations.map(({ kind, operation, callSite, totalMs }) => ({
      key: `${kind} ${operation}`,
      ...{ sql: '', fingerprint: '', subject: `${kind} ${operation}`, callSite, amount: totalMs },
    })),
  ],
};
