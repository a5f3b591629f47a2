/** `hits` of `count` requests. */
export interface Share {
  hits: number;
  count: number;
}

/** A mean of `count` values, and the standard deviation of one of them. */
export interface Mean {
  mean: number;
  deviation: number;
  count: number;
}

const NEGLIGIBLE = 1e-18;

/** Fisher's exact test: the chance that `high` gets at least so many of the hits when both sides are alike. */
export function chanceOfShare(low: Share, high: Share): number {
  const hitsOf = ({ hits, count }: Share): number => Math.min(count, Math.round(hits));
  const hits = hitsOf(low) + hitsOf(high);
  /** How much likelier `high` is to get one hit more than `at`. */
  const stepUp = (at: number): number =>
    ((hits - at) * (high.count - at)) / ((at + 1) * (low.count - hits + at + 1));

  // Weights are relative to the likeliest outcome, so no factorial is needed.
  const likeliest = Math.floor(((hits + 1) * (high.count + 1)) / (low.count + high.count + 2));
  let all = 0;
  let tail = 0;
  const add = (at: number, weight: number): void => {
    all += weight;
    if (at >= hitsOf(high)) tail += weight;
  };
  for (let at = likeliest, weight = 1; weight > NEGLIGIBLE; weight *= stepUp(at++)) add(at, weight);
  for (let at = likeliest, weight = 1; at > Math.max(0, hits - low.count) && weight > NEGLIGIBLE; ) {
    weight /= stepUp(--at);
    add(at, weight);
  }
  return tail / all;
}

/** At most the chance that `high`'s mean lies so far above `low`'s when both sides are alike. */
export function chanceOfMean(low: Mean, high: Mean): number {
  if (high.mean <= low.mean) return 1;
  const error = Math.sqrt(low.deviation ** 2 / low.count + high.deviation ** 2 / high.count);
  const z = (high.mean - low.mean) / error;
  return Math.min(1, Math.exp(-(z ** 2) / 2) / (z * Math.sqrt(2 * Math.PI)));
}
