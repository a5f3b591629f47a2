import type { StoreReader } from '@acme/schema';
import { storeFileIn } from '../file/store-file.ts';
import { readRollups } from './read-rollups.ts';
import { readSamples } from './read-samples.ts';
import { ReadableStore } from './readable-store.ts';

/** Reads the embedded store in `directory`. Until that exists it gives no rows, and creates nothing. */
export function createSqliteReader(directory: string): StoreReader {
  const file = storeFileIn(directory);
  const store = new ReadableStore(file);
  return {
    description: `the embedded store ${file}`,
    rollups: async (query) => (await store.read((snapshot) => readRollups(snapshot, query))) ?? [],
    samples: async (query) => (await store.read((snapshot) => readSamples(snapshot, query))) ?? [],
    close: () => store.close(),
  };
}
