import type { Scope, Step } from '@acme/core';
import { Watchers } from './watchers.ts';

/** Work that begins later than this is that of a timer or socket which has kept the request's context. */
const STARTS_WITHIN_MS = 5000;
const OVER_AFTER_MS = 1000;
const LONGEST_MS = 60_000;
const MOST_SCOPES = 1000;
const MOST_STEPS_SHOWN = 200;

export interface Late {
  readonly scope: Scope;
  readonly watchers: Watchers;
  /** The first ones, for an example. */
  readonly steps: Step[];
}

/** Follows what requests and jobs go on doing after they have ended. */
export class LateWork {
  readonly #byScope = new Map<Scope, Late>();

  constructor(private readonly onOver: (late: Late) => void) {}

  add(scope: Scope, step: Step): void {
    let late = this.#byScope.get(scope);
    if (!late) {
      if (step.startMs - scope.endMs > STARTS_WITHIN_MS) return;
      late = { scope, watchers: new Watchers(), steps: [] };
      // `settle` goes by the end of the last step that was shown.
      late.watchers.catchUp();
      this.#byScope.set(scope, late);
      const [oldest] = this.#byScope.size > MOST_SCOPES ? this.#byScope.values() : [];
      if (oldest) this.#end(oldest);
    }
    late.watchers.add(step);
    if (late.steps.length < MOST_STEPS_SHOWN) late.steps.push(step);
  }

  /** Ends what has gone quiet, or else everything. */
  settle(atMs: number, isLast: boolean): void {
    for (const late of this.#byScope.values()) {
      const isOver = atMs - late.watchers.lastEndMs > OVER_AFTER_MS || atMs - late.scope.endMs > LONGEST_MS;
      if (isOver || isLast) this.#end(late);
    }
  }

  #end(late: Late): void {
    this.#byScope.delete(late.scope);
    this.onOver(late);
  }
}
