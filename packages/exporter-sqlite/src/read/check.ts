import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { adviceOnWriting, nearestExisting, StoreError } from '@acme/schema';
import { causeOf, StoreFault } from '../faults.ts';
import { sizeOfFiles, storeFileIn } from '../file/store-file.ts';
import { loadEngine } from '../sqlite/engine.ts';
import { ReadableStore } from './readable-store.ts';
import type { Snapshot } from './snapshot.ts';

/** Describes the embedded store, or rejects with a `StoreError` if it is damaged or cannot be written. */
export async function checkSqlite(directory: string): Promise<string> {
  const file = storeFileIn(directory);
  const engine = checkEngine(file);
  const through = engine === 'libsql' ? '' : `, through ${engine}`;
  checkWritable(file);
  const store = new ReadableStore(file);
  try {
    const format = await store.read(checkPages);
    if (!format) return `the embedded store ${file} (nothing recorded yet${through})`;
    const megabytes = (sizeOfFiles([file, `${file}-wal`]) / 1e6).toFixed(1);
    return `the embedded store ${file} (format ${format}, ${megabytes} MB${through})`;
  } finally {
    store.close();
  }
}

function checkEngine(file: string): string {
  try {
    return loadEngine(file).name;
  } catch (error) {
    throw new StoreError(causeOf(error));
  }
}

/** Resolves to the store's format. */
async function checkPages({ connection, format }: Snapshot): Promise<number> {
  if (connection.integer("SELECT quick_check = 'ok' FROM pragma_quick_check LIMIT 1") === 1) return format;
  throw new StoreFault('damaged', "it fails SQLite's integrity check");
}

function checkWritable(file: string): void {
  try {
    const folder = nearestExisting(dirname(file));
    if (!statSync(folder).isDirectory()) throw new Error(`${folder} is not a folder`);
    accessSync(folder, constants.W_OK | constants.X_OK);
    if (existsSync(file)) accessSync(file, constants.R_OK | constants.W_OK);
  } catch (error) {
    throw new StoreError(
      `Cannot write the embedded store ${file} (${causeOf(error)}). ${adviceOnWriting(dirname(file), error)}`,
    );
  }
}
