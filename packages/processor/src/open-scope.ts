import type { Delay, Scope, Step } from '@acme/core';
import { Watchers } from './findings/watchers.ts';
import type { Waterfall } from './waterfall.ts';

export type Work = Step | Delay;

/** What an open request or job has done. It waits here because its route and tags can still change. */
export class OpenScope {
  /** Ended, in that order, and not yet rolled up. */
  work: Work[] = [];
  /** Its place among the scopes that hold work. */
  holdingIndex = 0;
  /** A piece of its work may be a finding by itself. */
  needsJudging = false;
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
  const recording = scope?.recording;
  return recording instanceof OpenScope ? recording : undefined;
}

/** The open requests and jobs that hold work. Not a Set, whose discarded tables would keep ended ones alive. */
export class HeldWork {
  private readonly holders: OpenScope[] = [];

  /** Returns how much the scope now holds. */
  add(open: OpenScope, work: Work): number {
    if (open.work.length === 0) open.holdingIndex = this.holders.push(open) - 1;
    return open.work.push(work);
  }

  take(open: OpenScope): Work[] {
    const { work, holdingIndex } = open;
    if (work.length === 0) return work;
    open.work = [];
    const last = this.holders.pop();
    if (last && last !== open) {
      last.holdingIndex = holdingIndex;
      this.holders[holdingIndex] = last;
    }
    return work;
  }

  startedBy(atMs: number): OpenScope[] {
    return this.holders.filter(({ scope }) => scope.startMs <= atMs);
  }
}
