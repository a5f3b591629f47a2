import { BUCKET_FIELDS, bucketIndex, percentileMs } from '@acme/schema';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BucketSearch } from './bucket-search.ts';

function search(durationsMs: number[], quantiles: number[]) {
  const buckets = durationsMs.map(bucketIndex);
  const whole = BUCKET_FIELDS.map((_, bucket) => buckets.filter((one) => one <= bucket).length);
  const count = durationsMs.length;
  const sumMs = durationsMs.reduce((sum, ms) => sum + ms, 0);
  const searching = new BucketSearch({ count, sumMs, maxMs: Math.max(0, ...durationsMs) }, quantiles);
  let [reads, rounds] = [0, 0];
  for (let wanted = searching.nextRound(); wanted.length > 0; wanted = searching.nextRound(), rounds++) {
    for (const bucket of wanted) searching.learn(bucket, whole[bucket]);
    reads += wanted.length;
  }
  const exact = Object.fromEntries(BUCKET_FIELDS.map((name, bucket) => [name, whole[bucket]]));
  const [found, expected] = [searching.histogram(), exact].map((histogram) =>
    quantiles.map((quantile) => percentileMs(quantile, { ...histogram, count })),
  );
  return { found, expected, reads, rounds };
}

test('any quantiles of any durations come out as from the whole histogram, in ten rounds at most', () => {
  const duration = fc.integer({ min: -200, max: 560 }).map((exponent) => 10 ** (exponent / 100));
  const quantile = fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100);
  const property = fc.property(
    fc.array(duration, { maxLength: 200 }),
    fc.array(quantile),
    (all, quantiles) => {
      const { found, expected, rounds } = search(all, quantiles);
      expect(found).toEqual(expected);
      expect(rounds).toBeLessThanOrEqual(10);
    },
  );
  fc.assert(property, { seed: 15, numRuns: 500 });
});

test('the usual percentiles of bell-shaped durations take a fifth of the buckets', () => {
  let state = 1;
  const uniform = (): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const durations = Array.from({ length: 20_000 }, () => 40 * Math.exp(0.7 * normal()));
  expect(search(durations, [0.5, 0.9, 0.95, 0.99]).reads).toBeLessThanOrEqual(12);
});
