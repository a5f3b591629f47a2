import { dirname } from 'node:path';
import { adviceOnWriting, after, type Cancel, type Point, type StoreWriter, type Warn } from '@acme/schema';
import { errorCode } from '../error-code.ts';
import { Batcher } from '../protocol/batch.ts';
import type { InfluxConnection } from '../server/connection.ts';
import { Fault } from '../server/fault.ts';
import { Server } from '../server/server.ts';
import { COURTESY_MS } from '../spool/backlog.ts';
import { Delivery } from './delivery.ts';
import { holdUntil } from './hold-until.ts';
import { Outbox, type Parcel } from './outbox.ts';
import { SendLoop } from './send-loop.ts';

/** The slices of one window arrive within a few turns of the event loop, and share a batch. */
const GATHER_MS = 10;

export interface InfluxWriterOptions {
  readonly connection: InfluxConnection;
  /** A folder directly inside the data directory. */
  readonly spoolDirectory: string;
  readonly warn: Warn;
  /** 256 MB by default. */
  readonly maxSpoolBytes?: number;
  /** For batches that the disk does not take. 16 MB by default. */
  readonly maxMemoryBytes?: number;
  /** 10 s by default. */
  readonly requestTimeoutMs?: number;
}

class InfluxWriter implements StoreWriter {
  readonly #options: InfluxWriterOptions;
  readonly #server: Server;
  readonly #outbox: Outbox;
  readonly #batcher = new Batcher((batch) => this.#outbox.add(batch));
  readonly #loop = new SendLoop({
    sendNext: () => this.#sendNext(),
    onFailure: (error) => {
      this.#putBack();
      this.#reportFailure(error);
    },
  });
  #current: { parcel: Parcel; delivery: Delivery } | undefined;
  #saving = Promise.resolve();
  #cancelGathering: Cancel | undefined;
  #cancelRevisit: Cancel | undefined;
  #pointsDropped = 0;
  #closed = false;

  constructor(options: InfluxWriterOptions) {
    const { connection, warn, requestTimeoutMs = 10_000 } = options;
    this.#options = options;
    this.#server = new Server(connection, { timeoutMs: requestTimeoutMs, background: true });
    this.#outbox = new Outbox({
      connection,
      warn,
      directory: options.spoolDirectory,
      maxBytes: options.maxSpoolBytes ?? 256 * 2 ** 20,
      maxMemoryBytes: options.maxMemoryBytes ?? 16 * 2 ** 20,
      onDrop: (points, topic, reason) => this.#drop(points, topic, reason),
    });
    // An earlier process may have left a backlog.
    this.#saveSoon();
  }

  write(points: readonly Point[]): void {
    const [first] = points;
    if (!first) return;
    this.#outbox.introduce(first);
    const invalid = this.#batcher.add(points);
    if (invalid > 0) {
      this.#drop(
        invalid,
        'influx-invalid',
        'A point with no usable field, or with over 64 KB of tags, was dropped.',
      );
    }
    this.#saveSoon();
  }

  async flush(timeoutMs: number): Promise<void> {
    const sent = this.#save({ scan: true }).then(() => {
      this.#outbox.backlog.claimAll();
      return this.#loop.hurry();
    });
    if (await holdUntil(sent, timeoutMs)) return;
    this.flushSync();
    // The process may end before the request does.
    if (this.#current) this.#outbox.record('failed');
    this.#server.transport.release();
  }

  flushSync(): void {
    this.#batcher.seal();
    this.#outbox.saveSync();
    this.#reportDisk();
  }

  close(): void {
    this.#closed = true;
    this.#cancelGathering?.();
    this.#cancelRevisit?.();
    this.#loop.stop();
    this.#server.transport.close();
  }

  stats(): { pointsDropped: number; spoolBytes: number } {
    return { pointsDropped: this.#pointsDropped, spoolBytes: this.#outbox.spool.bytes };
  }

  #saveSoon(): void {
    if (this.#closed) return;
    this.#cancelGathering ??= after(GATHER_MS, () => {
      void this.#save({ scan: false }).then(() => this.#loop.wake());
    });
  }

  #save(options: { scan: boolean }): Promise<void> {
    this.#cancelGathering?.();
    this.#cancelGathering = undefined;
    this.#saving = this.#saving.then(async () => {
      this.#batcher.seal();
      await this.#outbox.save(options);
      if (this.#loop.failing) this.#reportDisk();
    });
    return this.#saving;
  }

  async #sendNext(): Promise<boolean> {
    if (!this.#current) {
      const parcel = await this.#outbox.take();
      if (!parcel) {
        this.#revisitBacklog();
        return false;
      }
      this.#current = { parcel, delivery: new Delivery(parcel.lines) };
    }
    const { parcel, delivery } = this.#current;
    await delivery.send(this.#server, { createDatabase: true });
    this.#current = undefined;
    if (parcel.lines.length > delivery.rejected) this.#outbox.record('accepted');
    if ((await parcel.acknowledge()) && delivery.rejected > 0) {
      const reason = `InfluxDB at ${this.#options.connection.url} refused some points (${delivery.rejection}). The others were stored.`;
      this.#drop(delivery.rejected, 'influx-rejected', reason);
    }
    return true;
  }

  /** The next try chooses afresh, unless this one has already narrowed down a bad line. */
  #putBack(): void {
    if (this.#current?.delivery.hasProgress) return;
    this.#current = undefined;
    this.#outbox.putBack();
  }

  /** Comes back for files that another process has made and may not live to send. */
  #revisitBacklog(): void {
    this.#cancelRevisit?.();
    if (this.#outbox.backlog.hasFiles()) this.#cancelRevisit = after(COURTESY_MS, () => this.#saveSoon());
  }

  #drop(points: number, topic: string, reason: string): void {
    this.#pointsDropped += points;
    this.#options.warn(topic, `${reason} Lost points are counted in runtime.points_dropped.`);
  }

  #reportFailure(error: unknown): void {
    const { warn, spoolDirectory } = this.#options;
    const [kind, cause] =
      error instanceof Fault
        ? [error.kind, error.message]
        : ['error', `Writing to InfluxDB failed (${errorCode(error)}).`];
    const place = this.#outbox.diskFault ? 'memory' : spoolDirectory;
    this.#outbox.record('failed');
    warn(`influx-${kind}`, `${cause} Points are kept in ${place} until it is fixed.`);
    this.#reportDisk();
  }

  /** A disk that cannot be written is worth a message only once points depend on it. */
  #reportDisk(): void {
    const { diskFault, hasUnsaved } = this.#outbox;
    if (!diskFault || !hasUnsaved) return;
    const { warn, spoolDirectory } = this.#options;
    warn(
      'spool-disk',
      `The spool in ${spoolDirectory} cannot be written (${errorCode(diskFault)}), so points that InfluxDB has not taken are lost when the process ends. ${adviceOnWriting(dirname(spoolDirectory), diskFault)}`,
    );
  }
}

/** Writes to InfluxDB 1.x, 2.x or 3, through a spool on disk that outlasts outages and the process. */
export function createInfluxWriter(options: InfluxWriterOptions): StoreWriter {
  return new InfluxWriter(options);
}
