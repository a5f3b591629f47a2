import { monotonicMs, type Point } from '@acme/schema';
import { type Batch, linesOf } from '../protocol/batch.ts';
import { shortHash } from '../protocol/short-hash.ts';
import type { InfluxConnection } from '../server/connection.ts';
import { Backlog } from '../spool/backlog.ts';
import { Destinations } from '../spool/destinations.ts';
import { describeBatch, type SpoolFile } from '../spool/file-format.ts';
import { Spool, type SpoolOptions } from '../spool/spool.ts';
import { MemoryQueue } from './memory-queue.ts';

const SCAN_EVERY_MS = 2000;
/** Other processes fill the spool too, so it is measured again whenever we have added this share of its cap. */
const SCAN_EVERY_SHARE = 1 / 64;

export interface OutboxOptions extends SpoolOptions {
  readonly connection: InfluxConnection;
  readonly maxMemoryBytes: number;
}

/** The lines for one request. */
export interface Parcel {
  readonly lines: string[];
  /** Lets go of the lines. False when another process has dealt with them meanwhile. */
  acknowledge(): Promise<boolean>;
}

/** Holds batches until the server has them: on disk before they are first sent, or in memory if the disk fails. */
export class Outbox {
  readonly spool: Spool;
  readonly backlog: Backlog;
  /** The error with which the disk last refused a batch. */
  diskFault: unknown;
  readonly #options: OutboxOptions;
  readonly #destinations: Destinations;
  readonly #memory: MemoryQueue;
  readonly #files = new WeakMap<Batch, SpoolFile>();
  /** By file name, the batches that were saved last. They are sent without being read back. */
  readonly #justSaved = new Map<string, Batch>();
  #inFlight: Batch | undefined;
  #app: string | undefined;
  #hasAdopted = false;
  #scannedAtMs: number | undefined;
  #bytesSinceScan = 0;

  constructor(options: OutboxOptions) {
    this.#options = options;
    this.spool = new Spool(options);
    this.#destinations = new Destinations(options.directory, options.connection);
    this.backlog = new Backlog(this.spool, this.#destinations);
    this.#memory = new MemoryQueue(options.maxMemoryBytes);
  }

  /** Learns from a point which app this is. */
  introduce({ tags }: Point): void {
    this.#app ??= shortHash(JSON.stringify([tags.service, tags.env]));
  }

  add(batch: Batch): void {
    this.#memory.add(batch);
    if (this.#memory.overfull && !this.diskFault) this.saveSync();
    const dropped = this.#memory.trim(this.#inFlight);
    if (dropped === 0) return;
    const reason =
      'Points are being dropped, samples first: neither InfluxDB nor the disk takes them, and the memory set aside for them is full.';
    this.#options.onDrop(dropped, 'spool-memory', reason);
  }

  /** Moves batches from memory to disk, and keeps the spool within its cap. */
  async save({ scan }: { scan: boolean }): Promise<void> {
    this.#justSaved.clear();
    for (const batch of this.#memory.all()) {
      if (!this.#memory.has(batch)) continue;
      try {
        await this.spool.save(this.#fileOf(batch), batch);
        this.#saved(batch);
        this.#justSaved.set(this.#fileOf(batch).name, batch);
      } catch (error) {
        // `saveSync` may have taken the batch over.
        if (!this.#memory.has(batch)) continue;
        this.diskFault = error;
        break;
      }
    }
    const isFirst = this.#scannedAtMs === undefined;
    const isStale = monotonicMs() - (this.#scannedAtMs ?? 0) > SCAN_EVERY_MS;
    if (scan || isFirst || isStale || this.#bytesSinceScan > this.#options.maxBytes * SCAN_EVERY_SHARE) {
      this.#bytesSinceScan = 0;
      await this.spool.scan();
      this.#scannedAtMs = monotonicMs();
      if (isFirst) this.backlog.claimAll();
    }
    await this.spool.trim();
  }

  saveSync(): void {
    const batches = this.#memory.all();
    try {
      for (const batch of batches) {
        this.spool.saveSync(this.#fileOf(batch), batch);
        this.#saved(batch);
      }
    } catch (error) {
      this.diskFault = error;
    }
    if (batches.length > 0) this.spool.trimSync();
  }

  get hasUnsaved(): boolean {
    return this.#memory.all().length > 0;
  }

  /** Notes how a request went. Once the server is known to be good, points under mistyped settings join the backlog. */
  record(outcome: 'accepted' | 'failed'): void {
    this.#destinations.record(outcome);
    if (outcome === 'failed' || this.#hasAdopted || !this.#app) return;
    this.#hasAdopted = true;
    this.backlog.adopt(this.#app, this.#options.directory, this.#options.warn);
  }

  /** Gives up the parcel last taken. Whatever of it was not acknowledged is taken again later. */
  putBack(): void {
    this.#inFlight = undefined;
    this.spool.inFlight.clear();
  }

  async take(): Promise<Parcel | undefined> {
    this.putBack();
    const [unsaved] = this.diskFault ? this.#memory.all() : [];
    if (unsaved) return this.#takeFromMemory(unsaved);
    for (let files = this.backlog.next(); files.length > 0; files = this.backlog.next()) {
      const parcel = await this.#takeFromDisk(files);
      if (parcel) return parcel;
    }
    return undefined;
  }

  #takeFromMemory(batch: Batch): Parcel {
    this.#inFlight = batch;
    return {
      lines: linesOf(batch),
      acknowledge: async () => {
        // The disk may have come back meanwhile.
        if (!this.#memory.has(batch)) return this.spool.remove(this.#fileOf(batch));
        this.#memory.delete(batch);
        return true;
      },
    };
  }

  async #takeFromDisk(files: readonly SpoolFile[]): Promise<Parcel | undefined> {
    const taken: { file: SpoolFile; lines: string[]; damaged: boolean }[] = [];
    for (const { name } of files) this.spool.inFlight.add(name);
    for (const file of files) {
      const batch = this.#justSaved.get(file.name);
      this.#justSaved.delete(file.name);
      const content = batch ? { lines: linesOf(batch), damaged: false } : await this.spool.read(file);
      if (content) taken.push({ file, ...content });
    }
    if (taken.length === 0) return undefined;
    return {
      lines: taken.flatMap(({ lines }) => lines),
      acknowledge: async () => {
        let removed = false;
        for (const { file, lines, damaged } of taken) {
          if (damaged) await this.spool.setAside(file, lines.length);
          if (damaged || (await this.spool.remove(file))) removed = true;
        }
        return removed;
      },
    };
  }

  #fileOf(batch: Batch): SpoolFile {
    const file = this.#files.get(batch) ?? describeBatch(batch, this.#destinations.ours, this.#app ?? '0');
    this.#files.set(batch, file);
    return file;
  }

  #saved(batch: Batch): void {
    this.#memory.delete(batch);
    this.#bytesSinceScan += batch.body.length;
    this.diskFault = undefined;
  }
}
