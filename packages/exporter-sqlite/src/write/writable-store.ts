import { FORMAT_VERSION, type Point, prepareDataDirectory } from '@acme/schema';
import { newerFormat, StoreFault } from '../faults.ts';
import { openForWriting } from '../file/open-store.ts';
import { createIfMissing, identityOf, setAside, storeFileIn } from '../file/store-file.ts';
import { finishUpgrade } from '../file/upgrade.ts';
import { CATALOG_REVISION, extendCatalog } from '../format/catalog.ts';
import { describeSchema } from '../format/description.ts';
import { formatOneLayouts } from '../format/format-1.ts';
import type { Layout } from '../format/layout.ts';
import { TextIds } from '../format/texts.ts';
import type { Connection } from '../sqlite/connection.ts';
import { loadEngine } from '../sqlite/engine.ts';
import { compactStep } from './compaction.ts';
import { insertPoints } from './insert-points.ts';
import { findOccupiedStreams } from './occupied-streams.ts';
import { evictStep, expireStep, shrinkStep } from './retention.ts';
import { listSideFiles, readSideFile, retireSideFile } from './side-files.ts';

export interface StoreLimits {
  readonly retentionMs: number;
  readonly maxBytes: number;
}

/** The rest of the limit is for the log, free pages, and what arrives between two checks. */
const SHARE_FOR_POINTS = 0.95;
/** A process of format 1 makes room only among its own points, rollups included, so it must never have to. */
const SHARE_BESIDE_FORMAT_1 = 0.9;
const SHARE_FOR_FREE_PAGES = 0.005;

const STATE = `SELECT CAST(text_sweeps AS INTEGER), ${CATALOG_REVISION} FROM state`;

interface OpenStore {
  readonly connection: Connection;
  readonly texts: TextIds;
  /** As the last transaction found them. */
  format?: number | undefined;
  catalogRevision?: unknown;
  layouts: readonly Layout[];
}

/** The store as one writer sees it. Each method is one short transaction, and throws what goes wrong. */
export class WritableStore {
  readonly file: string;
  readonly #directory: string;
  #open: OpenStore | undefined;
  #identity: string | undefined;

  constructor(directory: string) {
    this.#directory = directory;
    this.file = storeFileIn(directory);
  }

  insert(points: readonly Point[]): void {
    this.#transaction(({ connection, texts, layouts }) => insertPoints(connection, texts, layouts, points));
  }

  /** Stores a side file's points. Tells of any lines that were torn, and where the file is kept. */
  takeIn(path: string): { tornLines: number; keptAs: string | undefined } {
    // Read under the lock: while the file exists nothing is compacted, so a second copy is recognized.
    const sideFile = this.#transaction(({ connection, texts }) => {
      const read = readSideFile(path);
      // In the format of its writer, which may be storing the same file.
      const layouts = read.format === 1 ? formatOneLayouts() : extendCatalog(connection, read.descriptions);
      insertPoints(connection, texts, layouts, read.points);
      return read;
    });
    return { tornLines: sideFile.tornLines, keptAs: retireSideFile(path, sideFile) };
  }

  /** Does one small piece of upkeep, the most urgent first, and tells whether there was any to do. */
  maintain({ retentionMs, maxBytes }: StoreLimits, nowMs: number): boolean {
    return this.#transaction(({ connection, layouts, format }) => {
      const occupied = findOccupiedStreams(connection, [...formatOneLayouts(), ...layouts]);
      const share = format === 1 ? SHARE_BESIDE_FORMAT_1 : SHARE_FOR_POINTS;
      return (
        evictStep(connection, occupied, maxBytes * share) ||
        (listSideFiles(this.#directory).length === 0 && compactStep(connection, occupied, nowMs)) ||
        expireStep(connection, occupied, nowMs - retentionMs) ||
        shrinkStep(connection, maxBytes * SHARE_FOR_FREE_PAGES)
      );
    });
  }

  /** Closes a store of format 1 to the processes of that format, if none is left. */
  upgrade(nowMs: number): void {
    if (this.#open?.format === 1) finishUpgrade(this.#open.connection, this.file, nowMs);
  }

  /** Moves the log into the main file, as far as readers allow. */
  checkpoint(): void {
    this.#open?.connection.exec('PRAGMA wal_checkpoint(PASSIVE)');
  }

  /** Returns the damaged file's new name, unless another writer was first. */
  setAside(): string | undefined {
    // Renamed while open where the system allows, since closing would write the log into the file.
    if (process.platform === 'win32') this.close();
    const keptAs = setAside(this.file, this.#identity);
    this.close();
    return keptAs;
  }

  close(): void {
    this.#open?.connection.close();
    this.#open = undefined;
  }

  #transaction<Result>(work: (store: OpenStore) => Result): Result {
    const store = this.#current();
    try {
      return store.connection.transaction(() => {
        this.#catchUp(store);
        return work(store);
      });
    } catch (error) {
      store.texts.forget();
      store.catalogRevision = undefined;
      throw error;
    }
  }

  /** Other writers, of any version, may have changed the file since the last transaction. */
  #catchUp(store: OpenStore): void {
    const { connection } = store;
    store.format = connection.integer('PRAGMA user_version');
    if (store.format && store.format > FORMAT_VERSION) throw newerFormat(this.file, store.format);
    const [textSweeps, catalogRevision] = connection.row(STATE);
    store.texts.revalidate(textSweeps);
    if (catalogRevision === store.catalogRevision) return;
    store.layouts = extendCatalog(connection, describeSchema());
    store.catalogRevision = connection.row(STATE)[1];
  }

  #current(): OpenStore {
    if (this.#open && identityOf(this.file) === this.#identity) return this.#open;
    this.close();
    // First, so that nothing is created that cannot be used.
    loadEngine(this.file);
    prepareDataDirectory(this.#directory);
    createIfMissing(this.file);
    this.#identity = identityOf(this.file);
    const connection = openForWriting(this.file);
    this.#open = { connection, texts: new TextIds(connection), layouts: [] };
    // Replaced while it was being opened, the old file may have been paired with the new one's log.
    if (identityOf(this.file) !== this.#identity) throw new StoreFault('locked', 'it is being replaced');
    return this.#open;
  }
}
