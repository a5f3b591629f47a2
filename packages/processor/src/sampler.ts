import { LIMITS, type Scope, TokenBucket } from '@acme/core';
import { type Rules, thresholdsAt } from './rules.ts';

const SLOW_REQUEST_MS = 500;
/** Of each location in each window. */
const MOST_OF_EACH = { ordinary: 3, slow: 5, failed: 5, flagged: 5 };
const DEFAULT_PER_SECOND = 5;
const NOTABLE_PER_SECOND = 5;
/** The allowance that a quiet process saves up, so that a burst over many routes shows them all. */
const SAVED_SECONDS = 100;

type Taken = typeof MOST_OF_EACH & { slowestMs: number };

/** Chooses the requests and jobs that are kept whole. */
export class Sampler {
  readonly #ordinary: TokenBucket;
  readonly #notable = new TokenBucket(NOTABLE_PER_SECOND, NOTABLE_PER_SECOND * SAVED_SECONDS);
  readonly #taken = new Map<string, Taken>();

  constructor(
    private readonly rules: Rules,
    private readonly perSecond: number,
  ) {
    this.#ordinary = new TokenBucket(perSecond, perSecond > 0 ? Math.max(1, perSecond * SAVED_SECONDS) : 0);
  }

  takes(scope: Scope, hasFindings: boolean): boolean {
    const taken = this.#taken.get(scope.location) ?? this.#add(scope.location);
    if (!taken) return false;
    const sort = this.#sortOf(scope, hasFindings);
    const isSlowest = sort !== 'ordinary' && scope.durationMs > taken.slowestMs * 2;
    const isFew = taken[sort] < MOST_OF_EACH[sort] || isSlowest;
    const isTaken = isFew && (sort === 'ordinary' ? this.#ordinary : this.#notable).take();
    // Whoever asks for more than the default wants more than a few of each.
    if (!isTaken && !(this.perSecond > DEFAULT_PER_SECOND && this.#ordinary.take())) return false;
    taken[sort]++;
    taken.slowestMs = Math.max(taken.slowestMs, scope.durationMs);
    return true;
  }

  startWindow(): void {
    this.#taken.clear();
  }

  #sortOf(scope: Scope, hasFindings: boolean): keyof typeof MOST_OF_EACH {
    if (scope.errorType) return 'failed';
    const { slowRequestMs = SLOW_REQUEST_MS } = thresholdsAt(this.rules, scope);
    if (scope.durationMs >= slowRequestMs) return 'slow';
    return hasFindings ? 'flagged' : 'ordinary';
  }

  #add(location: string): Taken | undefined {
    if (this.#taken.size >= LIMITS.locations) return undefined;
    const taken = { ordinary: 0, slow: 0, failed: 0, flagged: 0, slowestMs: 0 };
    this.#taken.set(location, taken);
    return taken;
  }
}
