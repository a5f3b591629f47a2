import { createInfluxWriter } from '@acme/exporter-influxdb';
import {
  BUCKET_FIELDS,
  type BucketField,
  bucketIndex,
  type Measurement,
  type Point,
  VERSION_TAG,
} from '@acme/schema';
import type { Influx } from '../support/influx.ts';
import { tempDirectory } from '../support/temp-directory.ts';

export const MINUTE_MS = 60_000;

export type TimingFields = Record<'count' | 'sum_ms' | 'max_ms' | BucketField, number>;

let sequence = 0;

/** Its time is unique within the millisecond. */
export function point(
  measurement: Measurement,
  timeMs: number,
  tags: Point['tags'],
  fields: Point['fields'],
): Point {
  return { measurement, tags, fields, timeNs: BigInt(timeMs) * 1_000_000n + BigInt(++sequence % 1_000_000) };
}

/** The point as format 2 has it: with a version, and perhaps fields that format 1 lacks. */
export function inVersion(version: string, older: Point, fields: Point['fields'] = {}): Point {
  return {
    ...older,
    tags: { ...older.tags, [VERSION_TAG]: version },
    fields: { ...older.fields, ...fields },
  };
}

/** Parsed, because V8 copies such an object many times faster than one built key by key. */
const NO_TIMINGS: TimingFields = JSON.parse(
  JSON.stringify(
    Object.fromEntries(['count', 'sum_ms', 'max_ms', ...BUCKET_FIELDS].map((name) => [name, 0])),
  ),
);

/** The count, sum, maximum and histogram of some durations, each of which happened `times` times. */
export function timingFields(durationsMs: readonly number[], times = 1): TimingFields {
  const inBucket = new Uint32Array(BUCKET_FIELDS.length + 1);
  let [sumMs, maxMs, upTo] = [0, 0, 0];
  for (const durationMs of durationsMs) {
    inBucket[bucketIndex(durationMs)]++;
    sumMs += durationMs;
    maxMs = Math.max(maxMs, durationMs);
  }
  const fields = { ...NO_TIMINGS, count: durationsMs.length * times, sum_ms: sumMs * times, max_ms: maxMs };
  for (const [index, name] of BUCKET_FIELDS.entries()) {
    upTo += inBucket[index] * times;
    fields[name] = upTo;
  }
  return fields;
}

/** A seeded source of log-normal durations. */
export function logNormal(seed: number): (medianMs: number, sigma: number) => number {
  let state = seed;
  const uniform = (): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  return (medianMs, sigma) =>
    medianMs * Math.exp(sigma * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()));
}

/** Through the product's own writer, so that text is stored as it would be. */
export async function store(influx: Influx, points: readonly Point[]): Promise<void> {
  const warnings: string[] = [];
  const writer = createInfluxWriter({
    connection: influx.connection,
    spoolDirectory: tempDirectory('spool'),
    warn: (_, message) => warnings.push(message),
  });
  writer.write(points);
  await writer.flush(MINUTE_MS);
  writer.close();
  if (warnings.length > 0) throw new Error(warnings.join('\n'));
}
