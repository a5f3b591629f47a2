import type { Step } from '@acme/core';
import { FINDING_KINDS, type KnownKind, type Watcher } from '@acme/findings';

/** This long without a query or call is a sleep, not the code between two of them. */
const PAUSE_MS = 40;

const WATCHING = FINDING_KINDS.filter((kind) => kind.watch);

/** Shows the steps of one request or job to the kinds that follow them. */
export class Watchers {
  lastEndMs = 0;
  #pauses = 0;
  readonly #watchers: (Watcher | undefined)[] = [];

  add(step: Step): void {
    if (step.startMs - this.lastEndMs >= PAUSE_MS) this.#pauses++;
    this.lastEndMs = step.endMs;
    for (let index = 0; index < WATCHING.length; index++) {
      const watch = WATCHING[index]?.watch;
      if (!watch?.follows(step)) continue;
      const watcher = this.#watchers[index] ?? watch.start();
      this.#watchers[index] = watcher;
      watcher.add(step, this.#pauses);
    }
  }

  /** A wait for a connection is no sleep. */
  noteWait(endMs: number): void {
    this.lastEndMs = endMs;
  }

  /** Those that have seen something happen twice. */
  *withRepeats(): Iterable<[KnownKind, Watcher]> {
    for (const [index, kind] of WATCHING.entries()) {
      const watcher = this.#watchers[index];
      if (watcher?.hasRepeats) yield [kind, watcher];
    }
  }

  get hasRepeats(): boolean {
    return this.#watchers.some((watcher) => watcher?.hasRepeats);
  }
}
