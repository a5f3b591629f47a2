import { readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createSqliteReader, createSqliteWriter, type SqliteWriterOptions } from '@acme/exporter-sqlite';
import type { Point, StoreReader, StoreWriter } from '@acme/schema';
import { onTestFinished } from 'vitest';
import { tempDirectory } from '../support/temp-directory.ts';
import { ALL_TIME, point, times } from './points.ts';

/** The tests have a libsql of their own, and two copies of SQLite in one process miss each other's locks. */
export const requireAsProduct = createRequire(new URL('../../package.json', import.meta.url));
const Database = requireAsProduct('libsql');

export interface Embedded {
  directory: string;
  file: string;
  writer: StoreWriter;
  reader: StoreReader;
  messages: string[];
  store(points: readonly Point[]): Promise<void>;
}

/** A writer and a reader, closed when the test ends. By default their folder does not exist yet. */
export function embedded(options: Partial<SqliteWriterOptions> = {}): Embedded {
  const directory = options.directory ?? join(tempDirectory('store'), '.acme-otel');
  const messages: string[] = [];
  const writer = createSqliteWriter({ ...options, directory, warn: (_, text) => messages.push(text) });
  const reader = createSqliteReader(directory);
  onTestFinished(() => {
    writer.close();
    reader.close();
  });
  const store = (points: readonly Point[]): Promise<void> => {
    writer.write(points);
    return writer.flush(60_000);
  };
  return { directory, file: join(directory, 'store.db'), writer, reader, messages, store };
}

let serial = 0;

/** New points of one request each. */
export function requests(count: number, timeMs = Date.now()): Point[] {
  return times(count, () => point('requests', timeMs, { location: 'GET /' }, { count: 1 }, serial++));
}

export async function countRequests(reader: StoreReader): Promise<number> {
  const [row] = await reader.rollups({ measurement: 'requests', range: ALL_TIME, fields: ['count'] });
  return row?.fields.count ?? 0;
}

/** Runs SQL as another program would. */
export function execute(file: string, sql: string): void {
  const database = new Database(file);
  database.exec(`PRAGMA busy_timeout = 30000; ${sql}`);
  database.close();
}

/** Holds the write lock until the returned function is called. */
export function lock(file: string): () => void {
  const database = new Database(file);
  database.exec('PRAGMA busy_timeout = 30000; BEGIN IMMEDIATE');
  return () => {
    database.exec('ROLLBACK');
    database.close();
  };
}

export function filesIn(directory: string, pattern = /./): string[] {
  return readdirSync(directory)
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(directory, name));
}

export function bytesIn(paths: readonly string[]): number {
  return paths.reduce((sum, path) => sum + statSync(path).size, 0);
}
