import { type Connection, integersIn } from '../sqlite/connection.ts';
import type { Parameter } from '../sqlite/database.ts';
import { ByteReader } from './bytes.ts';
import type { Stream } from './layout.ts';

export const NS_IN_A_MS = 1_000_000;

/** A point's place in its stream. */
export type PointKey = readonly [slotMs: number, series: number, offsetNs: number];

/** Steps through a few rows of `points`. After each `next()`, read one point from `fields`. */
export class PointPage {
  readonly fields: ByteReader;
  readonly #slotsMs: readonly number[];
  readonly #series: readonly number[];
  readonly #offsetsNs: readonly number[];
  #index = 0;
  slotMs = 0;
  series = 0;
  offsetNs = 0;
  timeMs = 0;
  restNs = 0;

  /** The rows arrive as one, since a call into libsql costs far more than decoding a point. */
  constructor(connection: Connection, clauses: string, parameters: readonly Parameter[]) {
    const [slotsMs, series, offsetsNs, fields] = connection.row(
      `SELECT CAST(group_concat(slot_ms) AS BLOB), CAST(group_concat(series) AS BLOB),
              CAST(group_concat(offset_ns) AS BLOB), CAST(group_concat(fields, '') AS BLOB)
       FROM (SELECT slot_ms, series, offset_ns, fields FROM points ${clauses})`,
      parameters,
    );
    this.#slotsMs = integersIn(slotsMs);
    this.#series = integersIn(series);
    this.#offsetsNs = integersIn(offsetsNs);
    this.fields = new ByteReader(Buffer.isBuffer(fields) ? fields : Buffer.alloc(0));
  }

  get size(): number {
    return this.#slotsMs.length;
  }

  get lastKey(): PointKey {
    return [this.#slotsMs.at(-1) ?? 0, this.#series.at(-1) ?? 0, this.#offsetsNs.at(-1) ?? 0];
  }

  next(): boolean {
    if (this.#index >= this.size) return false;
    this.slotMs = this.#slotsMs[this.#index] ?? 0;
    this.series = this.#series[this.#index] ?? 0;
    this.offsetNs = this.#offsetsNs[this.#index++] ?? 0;
    const offsetMs = Math.floor(this.offsetNs / NS_IN_A_MS);
    this.timeMs = this.slotMs + offsetMs;
    this.restNs = this.offsetNs - offsetMs * NS_IN_A_MS;
    return true;
  }
}

const PAGE_SIZE = 1000;
const FORWARDS = {
  where: 'WHERE stream = ? AND (slot_ms, series, offset_ns) > (?, ?, ?) AND slot_ms < ?',
  order: `ORDER BY slot_ms, series, offset_ns LIMIT ${PAGE_SIZE}`,
};
const BACKWARDS = {
  where: 'WHERE stream = ? AND (slot_ms, series, offset_ns) < (?, ?, ?) AND slot_ms > ?',
  order: `ORDER BY slot_ms DESC, series DESC, offset_ns DESC LIMIT ${PAGE_SIZE}`,
};
const OF_SERIES = 'AND +series IN (SELECT value FROM json_each(?))';

/** The points of every slot that touches the range. Those at its edges may lie outside it. */
export function* pagesInRange(
  connection: Connection,
  stream: Stream,
  { fromMs, toMs }: { fromMs: number; toMs: number },
  first: 'oldest' | 'newest',
  onlySeries?: readonly number[],
): Generator<PointPage> {
  const beforeMs = Math.floor(fromMs) - stream.slotMs;
  const forwards = first === 'oldest';
  const { where, order } = forwards ? FORWARDS : BACKWARDS;
  const clauses = `${where} ${onlySeries ? OF_SERIES : ''} ${order}`;
  const filter = onlySeries ? [JSON.stringify(onlySeries)] : [];
  let key: PointKey = [forwards ? beforeMs + 1 : Math.ceil(toMs), 0, 0];
  for (;;) {
    const parameters = [stream.id, ...key, forwards ? toMs : beforeMs, ...filter];
    const page: PointPage = new PointPage(connection, clauses, parameters);
    yield page;
    if (page.size < PAGE_SIZE) return;
    key = page.lastKey;
  }
}
