import type { QuerySpan, Step } from '@acme/core';
import { FINDING_KINDS, type KnownKind, type Watcher } from '@acme/findings';

/** This long without a query or call is a sleep, not the code between two of them. */
const PAUSE_MS = 40;
const MOST_UNSHOWN = 12;

const WATCHING = FINDING_KINDS.filter((kind) => kind.watch);

/** Shows the steps of one request or job to the kinds that follow them. */
export class Watchers {
  lastEndMs = 0;
  hasRepeats = false;
  private pauses = 0;
  /** Most requests run a few queries once each. No watcher is made until this one is known to do more. */
  private unshown: QuerySpan[] | undefined = [];
  private watchers: (Watcher | undefined)[] | undefined;

  add(step: Step): void {
    const { unshown } = this;
    if (unshown && step.kind === 'sql' && unshown.length < MOST_UNSHOWN) {
      const { fingerprint } = step.statement;
      let isFirst = true;
      // Not `for … of`, which runs an iterator until it is optimized.
      for (let index = 0; isFirst && index < unshown.length; index++)
        isFirst = unshown[index]?.statement.fingerprint !== fingerprint;
      if (isFirst) {
        step.keepsRun = true;
        unshown.push(step);
        return;
      }
    }
    this.catchUp();
    this.show(step);
  }

  /** A wait for a connection is no sleep. */
  noteWait(endMs: number): void {
    this.catchUp();
    this.lastEndMs = endMs;
  }

  /** From now on each step is shown as it ends, and none keeps its values. */
  catchUp(): void {
    if (!this.unshown) return;
    for (const step of this.unshown) this.show(step);
    this.letGo();
  }

  /** Call it when no more steps will come. */
  letGo(): void {
    const { unshown = [] } = this;
    this.unshown = undefined;
    for (let step = unshown.pop(); step; step = unshown.pop()) step.forgetRun();
  }

  /** Those that have seen something happen twice. */
  *withRepeats(): Iterable<[KnownKind, Watcher]> {
    for (const [index, kind] of WATCHING.entries()) {
      const watcher = this.watchers?.[index];
      if (watcher?.hasRepeats) yield [kind, watcher];
    }
  }

  private show(step: Step): void {
    if (step.startMs - this.lastEndMs >= PAUSE_MS) this.pauses++;
    this.lastEndMs = step.endMs;
    this.watchers ??= [];
    for (let index = 0; index < WATCHING.length; index++) {
      const watch = WATCHING[index]?.watch;
      if (!watch?.follows(step)) continue;
      const watcher = this.watchers[index] ?? watch.start();
      this.watchers[index] = watcher;
      watcher.add(step, this.pauses);
      this.hasRepeats ||= watcher.hasRepeats;
    }
  }
}
