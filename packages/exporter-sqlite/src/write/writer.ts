import { resolve } from 'node:path';
import {
  after,
  type Cancel,
  monotonicMs,
  type Point,
  type StoreWriter,
  sleep,
  type Warn,
} from '@acme/schema';
import { Backlog } from './backlog.ts';
import { type Outcome, Recovery } from './recovery.ts';
import { type StoreLimits, WritableStore } from './writable-store.ts';

export interface SqliteWriterOptions extends Partial<StoreLimits> {
  readonly directory: string;
  readonly warn: Warn;
  /** The clock by which points age, in epoch milliseconds. */
  readonly now?: () => number;
}

const DEFAULT_LIMITS: StoreLimits = { retentionMs: 7 * 86_400_000, maxBytes: 256_000_000 };
const SHARE_FOR_SIDE_FILES = 0.25;
const UPKEEP_EVERY_MS = 60_000;
const UPKEEP_EVERY_POINTS = 2000;
const UPKEEP_PAUSE_MS = 5;
const UPKEEP_IN_A_FLUSH_MS = 25;
const LOCK_WAIT_IN_A_FLUSH_MS = 600;
const LONGEST_SYNC_WAIT_MS = 900;
/** A process of format 1 that started along with this one opens the store only at its first write. */
const UPGRADE_AFTER_MS = 60_000;
const LOCK_WORTH_A_MESSAGE_MS = 10_000;

/** Writes to the embedded store in `directory`. Nothing is loaded or created before the first point. */
export function createSqliteWriter(options: SqliteWriterOptions): StoreWriter {
  return new SqliteWriter(options);
}

class SqliteWriter implements StoreWriter {
  readonly #store: WritableStore;
  readonly #backlog: Backlog;
  readonly #recovery: Recovery;
  readonly #limits: StoreLimits;
  readonly #now: () => number;
  #cancelStep: Cancel | undefined;
  #closed = false;
  #upkeepWanted = false;
  #nextUpkeepAt = 0;
  #pointsSinceUpkeep = 0;
  readonly #upgradeAt = monotonicMs() + UPGRADE_AFTER_MS;

  constructor({ directory, warn, now = Date.now, ...limits }: SqliteWriterOptions) {
    this.#limits = { ...DEFAULT_LIMITS, ...limits };
    this.#store = new WritableStore(resolve(directory));
    this.#backlog = new Backlog(resolve(directory), this.#limits.maxBytes * SHARE_FOR_SIDE_FILES);
    this.#recovery = new Recovery(this.#store, this.#backlog, warn);
    this.#now = now;
  }

  write(points: readonly Point[]): void {
    this.#backlog.add(points);
    if (this.#closed || this.#recovery.isBroken) this.#backlog.dropAll();
    while (this.#backlog.isOverfull) if (this.#step() === 'locked') this.#spillBatch();
    if (this.#backlog.hasPoints) this.#schedule(0);
  }

  async flush(timeoutMs: number): Promise<void> {
    const endsAt = monotonicMs() + timeoutMs;
    while (this.#hasBacklog()) {
      const isStuck = this.#step() === 'locked' && this.#recovery.lockedMs >= LOCK_WAIT_IN_A_FLUSH_MS;
      if (isStuck || monotonicMs() >= endsAt) return this.#spillAll();
      await sleep(1);
    }
    const until = Math.min(endsAt, monotonicMs() + UPKEEP_IN_A_FLUSH_MS);
    while (monotonicMs() < until && this.#step() === 'progress') await sleep(1);
    this.#upgrade();
  }

  flushSync(): void {
    const endsAt = monotonicMs() + LONGEST_SYNC_WAIT_MS;
    while (this.#hasBacklog()) {
      const isLocked = this.#step() === 'locked';
      const isLate = monotonicMs() >= endsAt || this.#recovery.lockedMs >= LOCK_WAIT_IN_A_FLUSH_MS;
      if (isLate && (isLocked || !this.#backlog.hasPoints)) {
        this.#spillAll();
        return;
      }
      if (isLocked) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
    // A short-lived process has no other time for upkeep.
    const until = monotonicMs() + UPKEEP_IN_A_FLUSH_MS;
    while (this.#step() === 'progress' && monotonicMs() < until);
    this.#upgrade();
    this.#recovery.attempt(() => this.#store.checkpoint());
  }

  close(): void {
    this.#closed = true;
    this.#cancelStep?.();
    this.#backlog.dropAll();
    this.#store.close();
  }

  stats(): { pointsDropped: number; spoolBytes: number } {
    return { pointsDropped: this.#backlog.pointsDropped, spoolBytes: this.#backlog.sideFileBytes };
  }

  #hasBacklog(): boolean {
    return !this.#closed && (this.#backlog.hasPoints || this.#backlog.sideFiles.length > 0);
  }

  #schedule(delayMs: number): void {
    this.#cancelStep ??= after(delayMs, () => {
      this.#cancelStep = undefined;
      const outcome = this.#step();
      const { lockedMs } = this.#recovery;
      if (lockedMs > LOCK_WORTH_A_MESSAGE_MS) this.#recovery.reportLock();
      // Another writer's transaction is over in a moment; a longer lock is tried less and less often.
      if (outcome === 'locked') this.#schedule(Math.min(500, 2 + lockedMs / 4) * (0.5 + Math.random()));
      else if (outcome === 'progress' && this.#hasBacklog()) this.#schedule(0);
      else if (outcome === 'progress' && this.#upkeepWanted) this.#schedule(UPKEEP_PAUSE_MS);
    });
  }

  /** New points come first, then side files, then upkeep. */
  #step(): Outcome {
    if (this.#closed || this.#recovery.isBroken) return 'idle';
    if (!this.#hasBacklog() && !this.#upkeepWanted) return 'idle';
    return this.#recovery.attempt(() => {
      const [sideFile] = this.#backlog.sideFiles;
      if (this.#backlog.hasPoints) this.#storeBatch();
      else if (sideFile !== undefined) this.#takeIn(sideFile);
      // Also beside new points: under steady load the backlog is never empty.
      if (this.#upkeepWanted) this.#upkeepWanted = this.#store.maintain(this.#limits, this.#now());
    });
  }

  #storeBatch(): void {
    this.#backlog.storeBatch((points) => {
      this.#store.insert(points);
      this.#pointsSinceUpkeep += points.length;
    });
    if (this.#pointsSinceUpkeep < UPKEEP_EVERY_POINTS && monotonicMs() < this.#nextUpkeepAt) return;
    this.#pointsSinceUpkeep = 0;
    this.#nextUpkeepAt = monotonicMs() + UPKEEP_EVERY_MS;
    this.#upkeepWanted = true;
    this.#backlog.findSideFiles();
    if (monotonicMs() >= this.#upgradeAt) this.#store.upgrade(this.#now());
  }

  #upgrade(): void {
    this.#recovery.attempt(() => this.#store.upgrade(this.#now()));
  }

  #takeIn(path: string): void {
    const { tornLines, keptAs } = this.#store.takeIn(path);
    this.#upkeepWanted = true;
    this.#backlog.sideFiles.shift();
    if (this.#backlog.sideFiles.length === 0) this.#backlog.findSideFiles();
    if (keptAs === undefined) return;
    this.#backlog.pointsDropped += tornLines;
    this.#recovery.reportTornFile(keptAs);
  }

  #spillAll(): void {
    while (this.#backlog.hasPoints) this.#spillBatch();
  }

  #spillBatch(): void {
    try {
      this.#backlog.spillBatch();
      if (this.#recovery.lockedMs >= LOCK_WAIT_IN_A_FLUSH_MS) this.#recovery.reportLock();
    } catch (error) {
      this.#recovery.giveUpForNow(error);
    }
  }
}
