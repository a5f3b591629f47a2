import { dirname } from 'node:path';
import { adviceOnWriting, monotonicMs, type Warn } from '@acme/schema';
import { causeOf, faultKindOf } from '../faults.ts';
import type { Backlog } from './backlog.ts';
import type { WritableStore } from './writable-store.ts';

const RETRY_AFTER_FAULT_MS = 5000;
/** A disk that damages every file must not be filled with them. */
const MAX_STORES_SET_ASIDE = 3;

/** After `progress` there may be more to do at once, and after `locked` later. */
export type Outcome = 'progress' | 'locked' | 'idle';

/** What a writer does about each kind of fault, and what it tells the user, once. */
export class Recovery {
  readonly #store: WritableStore;
  readonly #backlog: Backlog;
  readonly #warn: Warn;
  readonly #reported = new Set<string>();
  #lockedSince: number | undefined;
  #failedLastTime = false;
  #brokenUntil = 0;
  #storesSetAside = 0;

  constructor(store: WritableStore, backlog: Backlog, warn: Warn) {
    this.#store = store;
    this.#backlog = backlog;
    this.#warn = warn;
  }

  /** For how long every attempt has met a lock. */
  get lockedMs(): number {
    return this.#lockedSince === undefined ? 0 : monotonicMs() - this.#lockedSince;
  }

  /** Whether the store failed so recently that it is not worth trying. */
  get isBroken(): boolean {
    return monotonicMs() < this.#brokenUntil;
  }

  attempt(work: () => void): Outcome {
    try {
      work();
      this.#lockedSince = undefined;
      this.#failedLastTime = false;
      return 'progress';
    } catch (error) {
      return this.#recover(error);
    }
  }

  giveUpForNow(error: unknown): void {
    this.#backlog.dropAll();
    this.#backlog.sideFiles = [];
    this.#brokenUntil = monotonicMs() + RETRY_AFTER_FAULT_MS;
    this.#store.close();
    const kind = faultKindOf(error);
    const { file } = this.#store;
    if (kind === 'no-engine') this.#report(kind, causeOf(error));
    else if (kind === 'newer') this.#report(kind, `${causeOf(error)} Until then points are dropped.`);
    else {
      const advice = adviceOnWriting(dirname(file), error);
      this.#report(
        'unwritable',
        `Cannot write the embedded store ${file} (${causeOf(error)}), so points are dropped. ${advice}`,
      );
    }
  }

  reportLock(): void {
    this.#report(
      'locked',
      `The embedded store ${this.#store.file} is locked by another process. Points are kept beside it, ` +
        'and are stored once that process lets go.',
    );
  }

  reportTornFile(keptAs: string): void {
    this.#report(
      'torn',
      `A file of waiting points was damaged. What could be read is stored, and the file is kept as ${keptAs}.`,
    );
  }

  #recover(error: unknown): Outcome {
    const kind = faultKindOf(error);
    if (kind === 'locked') {
      this.#lockedSince ??= monotonicMs();
      return 'locked';
    }
    const failedBefore = this.#failedLastTime;
    this.#failedLastTime = true;
    if (kind === 'damaged' && this.#storesSetAside < MAX_STORES_SET_ASIDE) {
      return this.attempt(() => this.#startAfresh(error));
    }
    if (!failedBefore) {
      // The file may have been deleted or replaced half way, so a fresh connection has one try.
      this.#store.close();
      return 'progress';
    }
    this.giveUpForNow(error);
    return 'idle';
  }

  #startAfresh(error: unknown): void {
    const keptAs = this.#store.setAside();
    this.#storesSetAside++;
    if (keptAs === undefined) return;
    this.#report(
      'damaged',
      `The embedded store was damaged (${causeOf(error)}). It is kept as ${keptAs}, and a new one was started.`,
    );
  }

  #report(topic: string, message: string): void {
    if (this.#reported.has(topic)) return;
    this.#reported.add(topic);
    this.#warn(`store-${topic}`, message);
  }
}
