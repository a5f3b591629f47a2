import { promises as fs, readdirSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { monotonicMs, type Warn } from '@acme/schema';
import { errorCode } from '../error-code.ts';
import type { Batch } from '../protocol/batch.ts';
import { decodeFile, encodeFile, isOfNewerFormat, parseName, type SpoolFile } from './file-format.ts';
import { UNFINISHED, writePrivateFile, writePrivateFileSync } from './private-file.ts';

/** A small file still takes a disk block. Counting so also bounds the number of files. */
const BLOCK_BYTES = 4096;
/** A full spool is cut to this share of its cap, so that the next batches find room. */
const TRIM_TO = 0.95;
const ABANDONED_AFTER_MS = 60_000;

export interface Entry extends SpoolFile {
  /** Whether this writer made it. */
  readonly own: boolean;
  readonly seenAtMs: number;
}

export interface SpoolOptions {
  readonly directory: string;
  readonly maxBytes: number;
  readonly warn: Warn;
  readonly onDrop: (points: number, topic: string, reason: string) => void;
}

const diskBytes = (file: SpoolFile): number => Math.max(file.bytes, BLOCK_BYTES);

function dropOrder(a: SpoolFile, b: SpoolFile): number {
  if (a.tier === b.tier) return a.createdMs - b.createdMs;
  return a.tier === 'sample' ? -1 : 1;
}

/**
 * A folder of batches that many processes share without locks: files never change, sending one twice
 * is harmless, and a loss is counted by the one process that succeeds in removing the file.
 */
export class Spool {
  /** Names of the files being sent. They are not dropped, or stored points would be counted as lost. */
  readonly inFlight = new Set<string>();
  readonly #options: SpoolOptions;
  readonly #entries = new Map<string, Entry>();
  /** Files that this process cannot read or remove, and must not try for ever. */
  readonly #stuck = new Set<string>();
  #bytes = 0;
  #diskBytes = 0;

  constructor(options: SpoolOptions) {
    this.#options = options;
  }

  get bytes(): number {
    return this.#bytes;
  }

  entries(): Iterable<Entry> {
    return this.#entries.values();
  }

  async save(file: SpoolFile, batch: Batch): Promise<void> {
    await writePrivateFile(this.#path(file.name), encodeFile(batch));
    this.#add(file, true);
  }

  saveSync(file: SpoolFile, batch: Batch): void {
    writePrivateFileSync(this.#path(file.name), encodeFile(batch));
    this.#add(file, true);
  }

  /** Learns what other processes have added and removed. */
  async scan(): Promise<void> {
    const startedMs = monotonicMs();
    const present = new Set<string>();
    try {
      for await (const { name } of await fs.opendir(this.#options.directory, { bufferSize: 256 })) {
        const found = UNFINISHED.test(name) ? await this.#recover(name) : name;
        present.add(found);
        this.#notice(found);
      }
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') return;
    }
    this.#forgetAbsent(present, startedMs);
  }

  /** `undefined` when the file is gone or cannot be read. */
  async read(file: SpoolFile): Promise<{ lines: string[]; damaged: boolean } | undefined> {
    try {
      return decodeFile(file, await fs.readFile(this.#path(file.name)));
    } catch (error) {
      // Running out of descriptors passes, and the next scan finds the file again.
      if (errorCode(error) !== 'EMFILE') this.#giveUp(file, error);
      this.#forget(file);
      return undefined;
    }
  }

  /** Whether it was this call that removed the file. */
  async remove(file: SpoolFile): Promise<boolean> {
    try {
      await fs.unlink(this.#path(file.name));
      return true;
    } catch (error) {
      this.#giveUp(file, error);
      return false;
    } finally {
      this.#forget(file);
    }
  }

  async setAside(file: SpoolFile, salvaged: number): Promise<void> {
    const folder = this.#path('damaged');
    try {
      await fs.mkdir(folder, { recursive: true, mode: 0o700 });
      await fs.rename(this.#path(file.name), join(folder, file.name));
      const reason = `A spool file was damaged. ${salvaged} of its ${file.points} points were recovered, and it is kept in ${folder}.`;
      this.#options.onDrop(Math.max(0, file.points - salvaged), 'spool-damaged', reason);
    } catch (error) {
      this.#giveUp(file, error);
    }
    this.#forget(file);
  }

  async trim(): Promise<void> {
    for (const file of this.#excess()) if (await this.remove(file)) this.#reportFull(file);
  }

  trimSync(): void {
    try {
      const names = readdirSync(this.#options.directory);
      for (const name of names) this.#notice(name);
      this.#forgetAbsent(new Set(names), monotonicMs());
    } catch {
      return;
    }
    for (const file of this.#excess()) {
      this.#forget(file);
      try {
        unlinkSync(this.#path(file.name));
        this.#reportFull(file);
      } catch (error) {
        this.#giveUp(file, error);
      }
    }
  }

  /** The files to drop, samples first and oldest first. Each must be forgotten before the next is asked for. */
  *#excess(): Generator<SpoolFile> {
    const { maxBytes } = this.#options;
    if (this.#diskBytes <= maxBytes) return;
    // Sorted once: a full spool can hold 65,000 files, and an exit may have to drop thousands.
    for (const file of [...this.#entries.values()].sort(dropOrder)) {
      if (this.#diskBytes <= maxBytes * TRIM_TO) return;
      if (this.#entries.has(file.name) && !this.inFlight.has(file.name)) yield file;
    }
  }

  #reportFull({ points, tier }: SpoolFile): void {
    const { directory, maxBytes, onDrop } = this.#options;
    const size = `${Number((maxBytes / 2 ** 20).toFixed(2))} MB`;
    const reason = `The spool in ${directory} is full (${size}), so its oldest ${tier}s are dropped until InfluxDB takes writes again.`;
    onDrop(points, `spool-full-${tier}`, reason);
  }

  /** Gives its real name to a file whose writer was killed before it could. */
  async #recover(name: string): Promise<string> {
    const finished = name.replace(UNFINISHED, '');
    try {
      const { mtimeMs } = await fs.stat(this.#path(name));
      if (!parseName(finished) || Math.abs(Date.now() - mtimeMs) < ABANDONED_AFTER_MS) return name;
      // A whole copy may have been written at exit.
      const whole = await fs.stat(this.#path(finished)).catch(() => undefined);
      await (whole ? fs.unlink(this.#path(name)) : fs.rename(this.#path(name), this.#path(finished)));
      return finished;
    } catch {
      return name;
    }
  }

  #notice(name: string): void {
    if (this.#entries.has(name) || this.#stuck.has(name)) return;
    const file = parseName(name);
    if (file) this.#add(file, false);
    else if (isOfNewerFormat(name)) {
      const { directory, warn } = this.#options;
      warn(
        'spool-format',
        `${directory} holds points from a newer @acme/otel-register. Upgrade to send them.`,
      );
    }
  }

  #add(file: SpoolFile, own: boolean): void {
    this.#forget(file);
    this.#entries.set(file.name, { ...file, own, seenAtMs: monotonicMs() });
    this.#bytes += file.bytes;
    this.#diskBytes += diskBytes(file);
  }

  #forget(file: SpoolFile): void {
    if (!this.#entries.delete(file.name)) return;
    this.#bytes -= file.bytes;
    this.#diskBytes -= diskBytes(file);
  }

  #forgetAbsent(present: ReadonlySet<string>, listedAtMs: number): void {
    for (const entry of this.#entries.values()) {
      if (entry.seenAtMs < listedAtMs && !present.has(entry.name)) this.#forget(entry);
    }
  }

  #giveUp(file: SpoolFile, error: unknown): void {
    const code = errorCode(error);
    if (code === 'ENOENT') return;
    this.#stuck.add(file.name);
    const { directory, warn } = this.#options;
    warn(
      'spool-disk',
      `Files in ${directory} cannot be read or removed (${code}). Check the permissions of ACME_OTEL_DIR.`,
    );
  }

  #path(name: string): string {
    return join(this.#options.directory, name);
  }
}
