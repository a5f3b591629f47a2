import { monotonicMs, type Warn } from '@acme/schema';
import { BATCH_BYTES } from '../protocol/batch.ts';
import type { Destinations } from './destinations.ts';
import type { Entry, Spool } from './spool.ts';

/** How long another process's new file is left for that process to send. */
export const COURTESY_MS = 3000;
const MAX_FILES_IN_A_REQUEST = 64;

/** Decides which of the spool's files this writer sends, and in what order. */
export class Backlog {
  readonly #spool: Spool;
  readonly #destinations: Destinations;
  /** The destination and app of files that were spooled under a setting that has since been corrected. */
  readonly #adopted = new Set<string>();
  #claimedUpToMs = Number.NEGATIVE_INFINITY;

  constructor(spool: Spool, destinations: Destinations) {
    this.#spool = spool;
    this.#destinations = destinations;
  }

  /** Stops waiting for other processes to send the files seen so far. */
  claimAll(): void {
    this.#claimedUpToMs = monotonicMs();
  }

  /** Takes on what this app spooled under a mistyped setting, and tells of what stays behind. */
  adopt(app: string, directory: string, warn: Warn): void {
    const others = new Set<string>();
    for (const file of this.#spool.entries()) if (file.app === app) others.add(file.destination);
    others.delete(this.#destinations.ours);
    for (const destination of others) {
      const failed = this.#destinations.failed(destination);
      if (failed?.looksMistyped) this.#adopted.add(destination + app);
      else if (failed) {
        const message = `${directory} holds points for another InfluxDB (${failed.description}). They are sent when INFLUX_URL, INFLUX_ORG and INFLUX_BUCKET name it again.`;
        warn('spool-other-destination', message);
      }
    }
  }

  hasFiles(): boolean {
    for (const file of this.#spool.entries()) if (this.#isForUs(file)) return true;
    return false;
  }

  /** The files for one request: our own before those of others, and rollups before samples. */
  next(): Entry[] {
    const dueMs = Math.max(this.#claimedUpToMs, monotonicMs() - COURTESY_MS);
    const ownRollups: Entry[] = [];
    const ownSamples: Entry[] = [];
    const rollups: Entry[] = [];
    const samples: Entry[] = [];
    for (const file of this.#spool.entries()) {
      if (file.own) (file.tier === 'rollup' ? ownRollups : ownSamples).push(file);
      else if (file.seenAtMs <= dueMs && this.#isForUs(file))
        (file.tier === 'rollup' ? rollups : samples).push(file);
    }
    const own = ownRollups.concat(ownSamples);
    const others = rollups.length > 0 ? rollups : samples;
    // Processes that drain one backlog together start at different places, and so seldom send the same file.
    const start = Math.floor(Math.random() * others.length);
    const candidates = own.length > 0 ? own : others.slice(start).concat(others.slice(0, start));
    let bytes = 0;
    return candidates.slice(0, MAX_FILES_IN_A_REQUEST).filter((file) => {
      const fits = bytes < BATCH_BYTES;
      bytes += file.bytes;
      return fits;
    });
  }

  #isForUs({ destination, app }: Entry): boolean {
    return destination === this.#destinations.ours || this.#adopted.has(destination + app);
  }
}
