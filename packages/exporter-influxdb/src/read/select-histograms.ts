// Whole histograms, without the buckets that are empty in every row. Durations seldom fill more than half of them.
import { BUCKET_FIELDS } from '@acme/schema';
import type { Server } from '../server/server.ts';
import type { Rollups } from './influxql.ts';
import { keyOf, selectFields } from './lanes.ts';
import { number, type Row } from './rows.ts';

const STRIDE = 7;

const isMark = (bucket: number): boolean => bucket % STRIDE === STRIDE - 1;

/** The cumulative counts at the marks on each side of a bucket. */
function around(row: Row, bucket: number): [below: number, above: number] {
  const first = bucket - (bucket % STRIDE);
  const [below, above] = [BUCKET_FIELDS[first - 1], BUCKET_FIELDS[first + STRIDE - 1]];
  return [below ? number(row(below)) : 0, number(row(above ?? 'count'))];
}

/** Reads every few buckets first, and then those between two that differ. `plain` must have `count`. */
export async function selectHistograms(
  server: Server,
  query: Rollups,
  plain: readonly string[],
): Promise<Row[]> {
  const rows = await selectFields(server, query, [...plain, ...BUCKET_FIELDS.filter((_, at) => isMark(at))]);
  const isUsed = (bucket: number): boolean =>
    rows.some((row) => {
      const [below, above] = around(row, bucket);
      return below !== above;
    });
  const used = BUCKET_FIELDS.filter((_, bucket) => !isMark(bucket) && isUsed(bucket));
  const rests = new Map((await selectFields(server, query, used)).map((row) => [keyOf(row, query), row]));
  return rows.map((row) => {
    const rest = rests.get(keyOf(row, query));
    return (name) => {
      if (!name.startsWith('le_')) return row(name);
      const bucket = Number(name.slice(3));
      const [below, above] = around(row, bucket);
      // Points may have arrived between the two reads.
      return isMark(bucket) ? above : Math.min(above, Math.max(below, number(rest?.(name))));
    };
  });
}
