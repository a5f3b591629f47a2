import { LIMITS, nowMs, type Scope, TokenBucket } from '@acme/core';
import { type Rules, thresholdsAt } from './rules.ts';

const SLOW_REQUEST_MS = 500;
/** Of each location in each window. The ordinary ones grow with the setting, from 3 at its default. */
const MOST_NOTABLE = { slow: 5, failed: 5, flagged: 3 };
const ORDINARY_FOR_EACH_PER_SECOND = 0.6;
const FEWEST_ORDINARY = 3;
const NOTABLE_PER_SECOND = 5;
/** The allowance that a quiet process saves up, so that a burst over many routes shows them all. */
const SAVED_SECONDS = 100;
const SHORT_WINDOW_MS = 30_000;
const SORTS = ['ordinary', 'slow', 'failed', 'flagged'] as const;

type Sort = (typeof SORTS)[number];
type Taken = Record<Sort | 'slowestMs', number>;

/** Chooses the requests and jobs that are kept whole. */
export class Sampler {
  readonly #ordinary: TokenBucket;
  readonly #most: Record<Sort, number>;
  readonly #notable = new TokenBucket(NOTABLE_PER_SECOND, NOTABLE_PER_SECOND * SAVED_SECONDS);
  readonly #taken = new Map<string, Taken>();
  #windowStartMs = nowMs();

  constructor(
    private readonly rules: Rules,
    perSecond: number,
  ) {
    this.#most = {
      ...MOST_NOTABLE,
      ordinary: Math.max(FEWEST_ORDINARY, perSecond * ORDINARY_FOR_EACH_PER_SECOND),
    };
    this.#ordinary = new TokenBucket(perSecond, perSecond > 0 ? Math.max(1, perSecond * SAVED_SECONDS) : 0);
  }

  takes(scope: Scope, hasFindings: boolean): boolean {
    const taken = this.#taken.get(scope.location) ?? this.#add(scope.location);
    if (!taken) return false;
    const sort = this.#sortOf(scope, hasFindings);
    const hasRoom = taken[sort] < this.#most[sort] || scope.durationMs > taken.slowestMs * 2;
    const alike = sort === 'ordinary' ? 0 : taken[sort];
    if (sort !== 'ordinary' && hasRoom && this.#notable.take()) taken[sort]++;
    else if (alike + taken.ordinary < this.#most.ordinary && this.#ordinary.take()) taken.ordinary++;
    else return false;
    taken.slowestMs = Math.max(taken.slowestMs, scope.durationMs);
    return true;
  }

  /** After a short window only a part of each allowance comes back, or short windows would multiply the samples. */
  startWindow(atMs: number): void {
    const share = atMs - this.#windowStartMs < SHORT_WINDOW_MS ? 1 / 3 : 1;
    this.#windowStartMs = atMs;
    for (const [location, taken] of this.#taken) {
      for (const sort of SORTS) {
        const most = this.#most[sort];
        taken[sort] = Math.max(0, Math.min(taken[sort], most) - Math.round(most * share));
      }
      if (SORTS.every((sort) => taken[sort] === 0)) this.#taken.delete(location);
    }
  }

  #sortOf(scope: Scope, hasFindings: boolean): Sort {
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
