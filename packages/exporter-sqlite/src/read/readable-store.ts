import { monotonicMs, StoreError, sleep } from '@acme/schema';
import { causeOf, faultKindOf } from '../faults.ts';
import { formatOf, hasFormatTwoTables, isFrozen } from '../file/open-store.ts';
import { identityOf } from '../file/store-file.ts';
import { readCatalog } from '../format/catalog.ts';
import { formatOneLayouts } from '../format/format-1.ts';
import { Connection } from '../sqlite/connection.ts';
import { Snapshot } from './snapshot.ts';

const LOCK_WAIT_MS = 2000;

/** The store as one reader sees it. It follows the file through deletion and replacement. */
export class ReadableStore {
  readonly #file: string;
  #connection: Connection | undefined;
  #identity: string | undefined;
  /** Queries take turns, as each holds the connection's one transaction across its pauses. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(file: string) {
    this.#file = file;
  }

  /** `undefined` when there is no store yet. Rejects with a `StoreError`. */
  read<Result>(query: (snapshot: Snapshot) => Promise<Result>): Promise<Result | undefined> {
    const result = this.#queue.then(() => this.#readPatiently(query));
    this.#queue = result.then(ignore, ignore);
    return result;
  }

  /** After the queries under way. */
  close(): void {
    this.#queue = this.#queue.then(() => this.#disconnect());
  }

  async #readPatiently<Result>(query: (snapshot: Snapshot) => Promise<Result>): Promise<Result | undefined> {
    const giveUpAt = monotonicMs() + LOCK_WAIT_MS;
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#readOnce(query);
      } catch (error) {
        // Any fault may come from a file that was being made or replaced, so it gets a second look.
        const isLocked = faultKindOf(error) === 'locked';
        if (!isLocked) this.#disconnect();
        if (isLocked ? monotonicMs() >= giveUpAt : attempt > 1) throw explain(this.#file, error);
        await sleep(20);
      }
    }
  }

  async #readOnce<Result>(query: (snapshot: Snapshot) => Promise<Result>): Promise<Result | undefined> {
    const identity = identityOf(this.#file);
    if (identity !== this.#identity) this.#disconnect();
    if (identity === undefined) return undefined;
    const frozen = !this.#connection && isFrozen(this.#file);
    this.#connection ??= new Connection(this.#file, frozen ? 'mode=ro&immutable=1' : 'mode=ro');
    this.#identity = identity;
    const connection = this.#connection;
    connection.exec('BEGIN');
    try {
      const format = formatOf(connection, this.#file);
      if (format === undefined) return undefined;
      const catalog = format === 2 || hasFormatTwoTables(connection) ? readCatalog(connection) : [];
      return await query(new Snapshot(connection, format, [...formatOneLayouts(), ...catalog]));
    } finally {
      connection.rollBack();
      // Such a connection would never see a writer that starts later.
      if (frozen) this.#disconnect();
    }
  }

  #disconnect(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }
}

function ignore(): void {}

function explain(file: string, error: unknown): StoreError {
  const cause = causeOf(error);
  const messages = {
    newer: cause,
    'no-engine': cause,
    locked: `The embedded store ${file} is locked by another process. Try again once that process lets go.`,
    damaged: `The embedded store ${file} is damaged (${cause}). Move it away, and the app starts a new one.`,
    unavailable: `Cannot read the embedded store ${file} (${cause}). Run as the user who runs the app, or check ACME_OTEL_DIR.`,
  };
  return new StoreError(messages[faultKindOf(error)], { cause: error });
}
