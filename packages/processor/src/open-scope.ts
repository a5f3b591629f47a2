import type { Delay, Scope, Step } from '@acme/core';
import { Watchers } from './findings/watchers.ts';
import type { Waterfall } from './waterfall.ts';

/** What an open request or job has done. It waits here because its route and tags can still change. */
export class OpenScope {
  /** Ended, in that order, and not yet rolled up. */
  work: (Step | Delay)[] = [];
  /** Its place among the scopes that hold work. */
  holdingIndex = 0;
  readonly watchers = new Watchers();
  waterfall: Waterfall | undefined;
  /** Time before this has been split among the scope's database, pool wait and so on. */
  countedUntilMs: number;
  /** The cost of the findings that were reported before its end. */
  claimedMs = 0;

  constructor(readonly scope: Scope) {
    this.countedUntilMs = scope.startMs;
  }
}

export function openOf(scope: Scope | undefined): OpenScope | undefined {
  return scope?.recording instanceof OpenScope ? scope.recording : undefined;
}
