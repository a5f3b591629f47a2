import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { gunzipSync } from 'node:zlib';
import type * as Exporter from '@acme/exporter-sqlite';
import { MEASUREMENTS, type StoreReader } from '@acme/schema';
import { tempDirectory } from '../support/temp-directory.ts';
import { requireAsProduct } from './embedded.ts';
import { ALL_TIME } from './points.ts';

const FOLDER = join(import.meta.dirname, 'fixtures/release-0.1.0');

export function unpack(name: string): string {
  return gunzipSync(readFileSync(join(FOLDER, `${name}.gz`))).toString();
}

/** The embedded store's writer and reader, as release 0.1.0 has them. */
export function loadReleased(): typeof Exporter {
  const exports = {};
  const run = compileFunction(unpack('exporter-sqlite.cjs'), ['exports', 'require', '__filename']);
  run(exports, requireAsProduct, requireAsProduct.resolve('./package.json'));
  return exports as typeof Exporter;
}

/** A copy of a data directory that release 0.1.0 left. */
export function releasedDirectory(name: 'stopped' | 'killed' | 'spooled'): string {
  const directory = tempDirectory('released');
  cpSync(join(FOLDER, name), directory, { recursive: true });
  return directory;
}

const isOfFormatOne = (name: string): boolean => !name.includes('.');

/** Every point, with the tags and fields of format 1. */
export async function dump(reader: StoreReader): Promise<Record<string, unknown[]>> {
  const rows: Record<string, unknown[]> = {
    samples: await reader.samples({ range: ALL_TIME, order: 'slowest', limit: 1000 }),
  };
  for (const [measurement, { tags, fields }] of Object.entries(MEASUREMENTS)) {
    const names = Object.keys(fields).filter((name) => `${measurement} ${name}` !== 'operations call_site');
    rows[measurement] = await reader.rollups({
      measurement,
      range: ALL_TIME,
      stepMs: 1,
      fields: names.filter(isOfFormatOne),
      groupBy: ['service', 'env', 'host', 'plan', 'callers', ...tags].filter(isOfFormatOne),
    });
  }
  return rows;
}
