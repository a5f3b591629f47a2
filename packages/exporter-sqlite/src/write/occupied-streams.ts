import type { Layout, Stream } from '../format/layout.ts';
import { type Connection, integersIn } from '../sqlite/connection.ts';

export interface OccupiedStream {
  readonly layout: Layout;
  readonly stream: Stream;
  readonly level: number;
  readonly earliestSlotMs: number;
}

const EARLIEST_SLOTS = `SELECT CAST(group_concat(id || ',' || earliest) AS BLOB) FROM
  (SELECT value AS id, (SELECT min(slot_ms) FROM points WHERE stream = value) AS earliest FROM json_each(?))`;

/** The streams that hold points. One query tells upkeep whether it has anything to do. */
export function findOccupiedStreams(connection: Connection, layouts: readonly Layout[]): OccupiedStream[] {
  const ids = layouts.flatMap(({ streams }) => streams.map(({ id }) => id));
  const pairs = integersIn(connection.row(EARLIEST_SLOTS, [JSON.stringify(ids)])[0]);
  const earliest = new Map<unknown, number | undefined>();
  for (let at = 0; at < pairs.length; at += 2) earliest.set(pairs[at], pairs[at + 1]);
  const occupied: OccupiedStream[] = [];
  for (const layout of layouts) {
    layout.streams.forEach((stream, level) => {
      const earliestSlotMs = earliest.get(stream.id);
      if (earliestSlotMs !== undefined) occupied.push({ layout, stream, level, earliestSlotMs });
    });
  }
  return occupied;
}
