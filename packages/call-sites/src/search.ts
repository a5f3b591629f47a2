import { LIMITS, type Origin, type Scope, SmallMap } from '@acme/core';
import type { Chain } from './chain.ts';
import type { QueryMemory } from './query-memory.ts';

/** The runs of one query in one request. It is also the origin of those that the first chain made, which a later stack can correct. */
export class Runs implements Origin {
  count = 0;
  /** Set once the first run's chain has been seen, or a second run has come. */
  first: Chain | undefined;
  latest: Chain | undefined;
  /** How many in a row the latest chain has made. */
  streak = 0;
  /** A run has come from another chain than in earlier requests, so memory is no guide in this one. */
  isUnusual = false;
  hasSeen = false;

  constructor(readonly memory: QueryMemory) {}

  get chain(): Chain {
    return this.first ?? this.memory.recall(0);
  }

  get callSite(): string {
    return this.chain.callSite;
  }

  get callers(): readonly string[] {
    return this.chain.callers;
  }

  get lines(): readonly string[] {
    return this.chain.lines;
  }

  isSameChain(other: Origin): boolean {
    return this.chain.isSameChain(other);
  }

  explain(): void {
    this.chain.explain();
  }
}

/** The search for lines in one request or job. */
export class Search {
  private readonly runs = new SmallMap<Runs>();
  asked: number;
  /** A probe that waits for the query before the one that it is for. */
  waiting: { readonly at: number; readonly start: () => void }[] | undefined;

  /** `ranBefore` has the bits of the settled queries that have run once. */
  constructor(private readonly ranBefore: number) {
    this.asked = ranBefore.toString(2).replaceAll('0', '').length;
  }

  find(key: string): Runs | undefined {
    return this.runs.get(key);
  }

  add(key: string, memory: QueryMemory): Runs {
    const runs = new Runs(memory);
    if (this.ranBefore & memory.bit) {
      runs.count = runs.streak = 1;
      runs.first = runs.latest = memory.recall(0);
    }
    if (this.runs.size < LIMITS.fingerprints) this.runs.set(key, runs);
    return runs;
  }
}

export function searchOf(scope: Scope): Search {
  if (scope.search instanceof Search) return scope.search;
  const search = new Search(typeof scope.search === 'number' ? scope.search : 0);
  scope.search = search;
  return search;
}
