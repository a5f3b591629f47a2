import type { Point } from '@acme/schema';
import { encodeFields } from '../format/encode-fields.ts';
import { ROOT_KINDS } from '../format/format.ts';
import type { Layout } from '../format/layout.ts';
import { type Peak, peakOf, raisePeaks } from '../format/peaks.ts';
import { NS_IN_A_MS } from '../format/point-pages.ts';
import { PointRows } from '../format/point-rows.ts';
import { hashOf, type TextIds } from '../format/texts.ts';
import type { Connection } from '../sqlite/connection.ts';

/** A side file may hold a measurement that only a later version knows. */
export type AnyPoint = Omit<Point, 'measurement'> & { readonly measurement: string };

const BIG_NS_IN_A_MS = BigInt(NS_IN_A_MS);

/** Call inside a transaction. A point that is there already stays as it is. */
export function insertPoints(
  connection: Connection,
  texts: TextIds,
  layouts: readonly Layout[],
  points: readonly AnyPoint[],
): void {
  const rows = new PointRows();
  const peaks: Peak[] = [];
  let layout: Layout | undefined;
  for (const { measurement, tags, fields, timeNs } of points) {
    if (layout?.name !== measurement) layout = layouts.find(({ name }) => name === measurement);
    if (!layout) continue;
    const isSample = layout.tier === 'sample';
    const isRoot = isSample && ROOT_KINDS.includes(tags.kind ?? '');
    const stream = isSample && !isRoot ? layout.streams.at(-1) : layout.streams[0];
    if (!stream) continue;
    const timeMs = Number(timeNs / BIG_NS_IN_A_MS);
    const offsetMs = timeMs % stream.slotMs;
    const { textTier } = layout;
    const idOf = (text: string): number => texts.idOf(textTier, text, timeMs);
    const series = idOf(JSON.stringify(tags));
    const offsetNs = offsetMs * NS_IN_A_MS + Number(timeNs % BIG_NS_IN_A_MS);
    const requestHash = isSample && typeof fields.request_id === 'string' ? hashOf(fields.request_id) : null;
    encodeFields(rows.fields, layout, fields, idOf);
    rows.add(stream.id, [timeMs - offsetMs, series, offsetNs], requestHash);
    if (isRoot && layout.format === 2) peaks.push(peakOf(timeMs, series, fields.duration_ms));
  }
  rows.insert(connection);
  raisePeaks(connection, peaks);
}
