import type { Finding, Scope, Step } from '@acme/core';
import { FINDING_KINDS } from '@acme/findings';
import type { Waterfall } from './waterfall.ts';

/** What an open request or job has done. Steps wait here because its route and tags can still change. */
export class OpenScope {
  /** Ended, in that order, and not yet rolled up. */
  steps: Step[] = [];
  /** Its place among the scopes that hold steps. */
  holdingIndex = 0;
  /** In the order of the kinds. */
  readonly watchers = FINDING_KINDS.map((kind) => kind.watch?.());
  readonly findings: Finding[] = [];
  waterfall: Waterfall | undefined;
  /** Time before this has been added to the scope's database and view time. */
  countedUntilMs: number;

  constructor(readonly scope: Scope) {
    this.countedUntilMs = scope.startMs;
  }
}

export function openOf(scope: Scope | undefined): OpenScope | undefined {
  return scope?.recording instanceof OpenScope ? scope.recording : undefined;
}
