import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { FORMAT_VERSION, type Point, prepareDataDirectory, uniqueId } from '@acme/schema';
import { hasCode } from '../faults.ts';
import { type Description, describeSchema, isDescription } from '../format/description.ts';
import type { Format } from '../format/format.ts';
import type { AnyPoint } from './insert-points.ts';

// A side file holds points that met a locked store, one JSON array a line. From format 2 on, lines that
// describe their measurements come first, so that an earlier version can store them whole.

const NAME = /^store\.pending-([12])-.*\.jsonl$/;

/** Oldest first. */
export function listSideFiles(directory: string): string[] {
  if (!existsSync(directory)) return [];
  return readdirSync(directory)
    .filter((name) => NAME.test(name))
    .sort()
    .map((name) => join(directory, name));
}

/** Returns the file's path. Other writers see it whole or not at all. */
export function writeSideFile(directory: string, points: readonly Point[]): string {
  prepareDataDirectory(directory);
  const path = join(directory, `store.pending-${FORMAT_VERSION}-${Date.now()}-${uniqueId()}.jsonl`);
  const lines = [
    ...describeSchema().filter(({ name }) => points.some(({ measurement }) => measurement === name)),
    ...points.map(({ measurement, timeNs, tags, fields }) => [measurement, String(timeNs), tags, fields]),
  ].map((line) => JSON.stringify(line));
  const content = `${lines.join('\n')}\n`;
  try {
    writeFileSync(`${path}.new`, content, { mode: 0o600 });
    renameSync(`${path}.new`, path);
  } catch (error) {
    rmSync(`${path}.new`, { force: true });
    throw error;
  }
  return path;
}

export interface SideFile {
  readonly format: Format;
  readonly descriptions: readonly Description[];
  readonly points: readonly AnyPoint[];
  readonly tornLines: number;
}

/** Empty when another writer has taken the file in. */
export function readSideFile(path: string): SideFile {
  const format = NAME.exec(basename(path))?.[1] === '1' ? 1 : 2;
  try {
    const lines = readFileSync(path, 'utf8').split('\n').filter(Boolean).map(parseLine);
    const described = new Map(lines.filter(isDescription).map((one) => [one.name, one]));
    const names = new Set([...described.keys(), ...describeSchema().map(({ name }) => name)]);
    const points = lines.flatMap((line) => toPoint(line, names) ?? []);
    const tornLines = lines.length - described.size - points.length;
    return { format, descriptions: [...described.values()], points, tornLines };
  } catch (error) {
    // A file that cannot be read must not hold up the store.
    return { format, descriptions: [], points: [], tornLines: hasCode(error, 'ENOENT') ? 0 : 1 };
  }
}

/** Removes a file that was taken in. A torn one is kept under a new name, which is returned. */
export function retireSideFile(path: string, { tornLines }: SideFile): string | undefined {
  if (tornLines === 0 || !existsSync(path)) {
    rmSync(path, { force: true });
    return undefined;
  }
  renameSync(path, `${path}.damaged`);
  return `${path}.damaged`;
}

function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function toPoint(line: unknown, measurements: ReadonlySet<string>): AnyPoint | undefined {
  if (!Array.isArray(line)) return undefined;
  const [measurement, time, tags, fields] = line;
  const isWhole = measurements.has(measurement) && /^-?\d+$/.test(time) && isObject(tags) && isObject(fields);
  return isWhole ? { measurement, timeNs: BigInt(time), tags, fields } : undefined;
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}
