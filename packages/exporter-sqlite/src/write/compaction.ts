import { BUCKET_FIELDS } from '@acme/schema';
import type { FieldDescription } from '../format/description.ts';
import type { Layout, Stream } from '../format/layout.ts';
import { MergedFields } from '../format/merged-fields.ts';
import { NS_IN_A_MS, type PointKey, PointPage } from '../format/point-pages.ts';
import { PointRows } from '../format/point-rows.ts';
import { canMerge, type Decoding, Selection } from '../format/selection.ts';
import type { Connection } from '../sqlite/connection.ts';
import type { OccupiedStream } from './occupied-streams.ts';

const MINUTE_MS = 60_000;
/** When points leave each level: just past the hour, the six hours and the day that people look at. */
const LEVEL_AGES_MS = [65 * MINUTE_MS, 370 * MINUTE_MS, 1470 * MINUTE_MS];
const POINTS_IN_A_STEP = 240;
const OLDEST = `WHERE stream = ? AND slot_ms <= ? ORDER BY slot_ms, series, offset_ns LIMIT ${POINTS_IN_A_STEP}`;

interface Group {
  readonly fields: MergedFields;
  newest: PointKey;
}

/**
 * Merges a few old rollups into the next level, and tells whether there were any. The merged point takes
 * the time of its newest part, so it needs no row of its own to update and never collides with another.
 */
export function compactStep(
  connection: Connection,
  occupied: readonly OccupiedStream[],
  nowMs: number,
): boolean {
  for (const { layout, stream, level, earliestSlotMs } of occupied.toSorted((a, b) => a.level - b.level)) {
    const to = layout.streams[level + 1];
    const lastSlotMs = nowMs - (LEVEL_AGES_MS[level] ?? Number.POSITIVE_INFINITY) - stream.slotMs;
    if (!to || layout.tier !== 'rollup' || earliestSlotMs > lastSlotMs) continue;
    // Points with a rule of a later version are left for that version.
    if (!layout.fields.every(canMerge)) continue;
    const page = new PointPage(connection, OLDEST, [stream.id, lastSlotMs]);
    if (page.size === 0) continue;
    move(connection, layout, page, stream, to);
    return true;
  }
  return false;
}

/** Every field that the store lists, also those that this version's schema lacks. */
function selectAll({ fields }: Layout): Selection {
  const described = fields.map(({ name, wire, merge }): FieldDescription => [name, wire, merge]);
  return new Selection(described, [...fields.map(({ name }) => name), ...BUCKET_FIELDS]);
}

function mergeBySlot(page: PointPage, selection: Selection, decoding: Decoding): Group[] {
  const groups: Group[] = [];
  while (page.next()) {
    const key: PointKey = [page.slotMs, page.series, page.offsetNs];
    let group = groups.at(-1);
    if (group?.newest[0] !== page.slotMs || group.newest[1] !== page.series) {
      group = { fields: new MergedFields(selection), newest: key };
      groups.push(group);
    }
    group.newest = key;
    group.fields.add(page.fields, decoding, page.timeMs, page.restNs);
  }
  // The last group of a full page may go on in the next.
  if (page.size === POINTS_IN_A_STEP && groups.length > 1) groups.pop();
  return groups;
}

function move(connection: Connection, layout: Layout, page: PointPage, from: Stream, to: Stream): void {
  const selection = selectAll(layout);
  const decoding = selection.decodingOf(layout);
  const groups = mergeBySlot(page, selection, decoding);
  const rows = new PointRows();
  for (const { fields, newest } of groups) {
    const [slotMs, series, offsetNs] = newest;
    const offsetMs = slotMs % to.slotMs;
    fields.encode(rows.fields, layout, decoding);
    rows.add(to.id, [slotMs - offsetMs, series, offsetMs * NS_IN_A_MS + offsetNs], null);
  }
  rows.insert(connection);
  connection.run('DELETE FROM points WHERE stream = ? AND (slot_ms, series, offset_ns) <= (?, ?, ?)', [
    from.id,
    ...(groups.at(-1)?.newest ?? [0, 0, 0]),
  ]);
}
