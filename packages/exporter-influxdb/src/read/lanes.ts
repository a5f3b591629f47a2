// InfluxDB 1.x and 2.x answer a request on one core, so a large read is asked for in parts.
import type { Server, Statement } from '../server/server.ts';
import { type Rollups, rollupStatement } from './influxql.ts';
import { type Row, select } from './rows.ts';

const LANES = 3;

/** Only a table of all locations is worth several requests. */
export function isTable({ where, groupBy = [] }: Rollups): boolean {
  return groupBy.includes('location') && where?.location === undefined;
}

function deal<Item>(query: Rollups, items: readonly Item[]): Item[][] {
  const lanes = Math.min(isTable(query) ? LANES : 1, items.length);
  return Array.from({ length: lanes }, (_, lane) => items.filter((_, index) => index % lanes === lane));
}

/** Equal for the rows of one group and step. */
export function keyOf(row: Row, { groupBy = [], stepMs }: Rollups): string {
  return JSON.stringify([groupBy.map(row), stepMs && row('time')]);
}

export async function selectAll(
  server: Server,
  query: Rollups,
  statements: readonly Statement[],
): Promise<Row[]> {
  return (await Promise.all(deal(query, statements).map((some) => select(server, ...some)))).flat();
}

/** The rows of a query, with these fields in place of its own. */
export async function selectFields(
  server: Server,
  query: Rollups,
  fields: readonly string[],
): Promise<Row[]> {
  const parts = await Promise.all(
    deal(query, fields).map((some) => select(server, rollupStatement({ ...query, fields: some }))),
  );
  const rows = new Map<string, Row>();
  for (const part of parts.flat()) {
    const key = keyOf(part, query);
    const earlier = rows.get(key);
    rows.set(key, earlier ? (name) => earlier(name) ?? part(name) : part);
  }
  // Groups in the order that one statement would give.
  return [...rows].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, row]) => row);
}
