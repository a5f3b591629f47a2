import { BUCKET_BOUNDS_MS, type BucketField } from '@acme/schema';
import { atMost, over, type Read } from './influxql.ts';

export type ReadHistogram = Read<BucketField | 'count' | 'max_ms'>;

/** Keeps an empty bucket from dividing by zero. A power of two, so that it survives beside huge counts. */
const EPSILON = 2 ** -10;

/** Adds in pairs, so that no parser has to recurse once for each bucket. */
function sum(terms: readonly string[]): string {
  if (terms.length === 1) return terms.join('');
  const half = terms.length >> 1;
  return `(${sum(terms.slice(0, half))}+${sum(terms.slice(half))})`;
}

/**
 * The duration at a percentile, interpolated like the schema's `percentileMs`. Each bucket adds the part of
 * its width that lies below the rank. InfluxQL has no conditional, so `abs` gives the rank's side of each
 * bucket's middle, from -1 to 1.
 */
function interpolated(read: ReadHistogram, percent: number): string {
  const rank = `${percent / 100}*${read('count')}`;
  const terms = BUCKET_BOUNDS_MS.map((upperMs, index) => {
    const widthMs = upperMs - (BUCKET_BOUNDS_MS[index - 1] ?? 0);
    const lessBelow = index === 0 ? '' : `-${read(`le_${index - 1}`)}`;
    const upTo = read(`le_${index}`);
    const side = over(
      `(abs(${rank}${lessBelow})-abs(${rank}-${upTo}-${EPSILON}))`,
      `(${upTo}${lessBelow}+${EPSILON})`,
    );
    return `${Number((widthMs / 2).toPrecision(6))}*${side}`;
  });
  return `(${Math.max(...BUCKET_BOUNDS_MS) / 2}+${sum(terms)})`;
}

/** Interpolating within a bucket can overshoot the slowest duration, which is known exactly. */
export function percentile(read: ReadHistogram, percent: number): string {
  return atMost(interpolated(read, percent), read('max_ms'));
}

/** A column for each percentile, named `p50` and so on. */
export function percentiles(read: ReadHistogram, percents: readonly number[]): Record<string, string> {
  return Object.fromEntries(percents.map((percent) => [`p${percent}`, percentile(read, percent)]));
}

/** The count in each bucket alone, named by its upper bound. The last also holds whatever is beyond it. */
export function bucketCounts(read: ReadHistogram): Record<string, string> {
  return Object.fromEntries(
    BUCKET_BOUNDS_MS.map((upperMs, index) => {
      const upTo = read(index === BUCKET_BOUNDS_MS.length - 1 ? 'count' : `le_${index}`);
      // With a decimal point, whole bounds are not integer keys, which an object would move to the front.
      return [upperMs.toFixed(3), index === 0 ? upTo : `${upTo} - ${read(`le_${index - 1}`)}`];
    }),
  );
}
