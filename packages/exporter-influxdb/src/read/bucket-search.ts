import { BUCKET_FIELDS, bucketIndex } from '@acme/schema';

/** After so many rounds of guessing, the search halves what is left. */
const GUESSED_ROUNDS = 4;

export interface Totals {
  readonly count: number;
  readonly sumMs: number;
  readonly maxMs: number;
}

/** Finds the buckets of one histogram that hold some quantiles, and asks for few others on the way. */
export class BucketSearch {
  readonly #totals: Totals;
  readonly #ranks: readonly number[];
  /** Cumulative counts by bucket. */
  readonly #known = new Map<number, number>([[-1, 0]]);
  #round = 0;

  constructor(totals: Totals, quantiles: readonly number[]) {
    this.#totals = totals;
    this.#ranks = totals.count > 0 ? quantiles.map((quantile) => quantile * totals.count) : [];
    this.#known.set(bucketIndex(totals.maxMs), totals.count);
  }

  /** The buckets to `learn` next; none when all quantiles are found. */
  nextRound(): number[] {
    const round = this.#round++;
    const wanted = new Set<number>();
    for (const rank of this.#ranks) {
      const [below, above] = this.#around(rank);
      if (above - below <= 1) continue;
      let guess = (below + above) / 2;
      if (round === 0) guess = bucketIndex(this.#totals.sumMs / this.#totals.count) - 1;
      else if (round < GUESSED_ROUNDS) guess = this.#interpolate(rank, below, above);
      wanted.add(Math.max(below + 1, Math.min(Math.round(guess) || 0, above - 1)));
    }
    return [...wanted];
  }

  learn(bucket: number, upTo: number): void {
    // Points may have arrived since the totals were read.
    this.#known.set(bucket, Math.min(upTo, this.#totals.count));
  }

  /** Every bucket. One that was not read has the value of the one below. */
  histogram(): Record<string, number> {
    let upTo = 0;
    return Object.fromEntries(
      BUCKET_FIELDS.map((name, bucket) => {
        upTo = Math.max(upTo, this.#known.get(bucket) ?? 0);
        return [name, upTo];
      }),
    );
  }

  /** The known buckets nearest to the rank: one that is short of it, and one that reaches it. */
  #around(rank: number): [below: number, above: number] {
    const known = [...this.#known];
    const above = Math.min(...known.filter(([, upTo]) => upTo >= rank && upTo > 0).map(([bucket]) => bucket));
    const below = Math.max(...known.map(([bucket]) => bucket).filter((bucket) => bucket < above));
    return [below, Math.min(above, BUCKET_FIELDS.length)];
  }

  /** Durations are roughly log-normal, so their normal scores lie near a line over the buckets. */
  #interpolate(rank: number, below: number, above: number): number {
    const { count, maxMs } = this.#totals;
    const score = (upTo = 0): number => {
      const share = (upTo + 0.5) / (count + 1);
      return share ** 0.14 - (1 - share) ** 0.14;
    };
    // Nothing is known of the fastest durations, so there the line is drawn on from above.
    const [from, to] = this.#known.get(below) ? [below, above] : [above, bucketIndex(maxMs)];
    const [fromScore, toScore] = [score(this.#known.get(from)), score(this.#known.get(to))];
    if (!(toScore > fromScore)) return (below + above) / 2;
    return from + ((to - from) * (score(rank) - fromScore)) / (toScore - fromScore);
  }
}
