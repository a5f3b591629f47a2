import type { Connection } from '../sqlite/connection.ts';

/** A text in use is marked this far ahead, so that its row is seldom written. */
const LEASE_MS = 600_000;
const MAX_CACHED_BYTES = 4 * 2 ** 20;
const BYTES_PER_ENTRY = 100;

let crc32: ((text: string | Buffer) => number) | undefined;

export function hashOf(text: string | Buffer): number {
  crc32 ??= process.getBuiltinModule('node:zlib').crc32;
  return crc32(text) | 0;
}

interface Entry {
  readonly id: number;
  readonly usedUntilMs: number;
}

/** Gives ids to the texts that points share: SQL, call sites and each series' tags. */
export class TextIds {
  readonly #connection: Connection;
  /** By text tier. */
  #caches: Map<string, Entry>[] = [];
  #cachedBytes = 0;
  #sweeps: unknown;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Call at the start of a transaction: another writer may have removed texts since the last. */
  revalidate(sweeps: unknown): void {
    if (sweeps !== this.#sweeps) this.forget();
    this.#sweeps = sweeps;
  }

  forget(): void {
    this.#caches = [];
    this.#cachedBytes = 0;
  }

  /** The text stays in the store as long as its tier has points from `timeMs` or before. */
  idOf(tier: number, text: string, timeMs: number): number {
    const cached = this.#caches[tier]?.get(text);
    if (cached && cached.usedUntilMs >= timeMs) return cached.id;
    const entry = this.#store(tier, Buffer.from(text), timeMs);
    if (this.#cachedBytes > MAX_CACHED_BYTES) this.forget();
    if (!cached) this.#cachedBytes += text.length + BYTES_PER_ENTRY;
    this.#caches[tier] ??= new Map();
    this.#caches[tier].set(text, entry);
    return entry.id;
  }

  #store(tier: number, content: Buffer, timeMs: number): Entry {
    const hash = hashOf(content);
    const [id, usedUntilMs] = this.#connection.row(
      'SELECT id, CAST(used_until_ms AS INTEGER) FROM texts WHERE hash = ? AND tier = ? AND content = ?',
      [hash, tier, content],
    );
    if (typeof id !== 'number' || typeof usedUntilMs !== 'number') {
      const { lastInsertRowid } = this.#connection.run(
        'INSERT INTO texts (tier, hash, used_until_ms, content) VALUES (?, ?, ?, ?)',
        [tier, hash, timeMs, content],
      );
      return { id: lastInsertRowid, usedUntilMs: timeMs };
    }
    if (usedUntilMs >= timeMs) return { id, usedUntilMs };
    this.#connection.run('UPDATE texts SET used_until_ms = ? WHERE id = ?', [timeMs + LEASE_MS, id]);
    return { id, usedUntilMs: timeMs + LEASE_MS };
  }
}

/** Removes a few texts last used before `beforeMs`, and tells whether there were any. */
export function sweepTexts(connection: Connection, tier: number, beforeMs: number): boolean {
  const { changes } = connection.run(
    'DELETE FROM texts WHERE id IN (SELECT id FROM texts WHERE tier = ? AND used_until_ms < ? LIMIT 200)',
    [tier, beforeMs],
  );
  if (changes > 0) connection.run('UPDATE state SET text_sweeps = text_sweeps + 1', []);
  return changes > 0;
}

export function readText(connection: Connection, id: number): string {
  const [content] = connection.row('SELECT CAST(content AS BLOB) FROM texts WHERE id = ?', [id]);
  return Buffer.isBuffer(content) ? content.toString() : '';
}
