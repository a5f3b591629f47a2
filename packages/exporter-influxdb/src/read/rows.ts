import { originalText } from '../protocol/text.ts';
import { member } from '../server/json.ts';
import type { Server, Statement } from '../server/server.ts';

/** Gives a row's value for a column or a tag. */
export type Row = (name: string) => unknown;

export const text = (value: unknown): string => (typeof value === 'string' ? originalText(value) : '');
export const number = (value: unknown): number => (typeof value === 'number' ? value : 0);

/** The rows of all the statements, from one request. InfluxDB 3 takes only one statement in each. */
export async function select(server: Server, ...statements: (Statement | undefined)[]): Promise<Row[]> {
  const asked = statements.filter((statement) => statement !== undefined);
  if (asked.length === 0) return [];
  const values = Object.fromEntries(asked.flatMap((statement) => Object.entries(statement.values ?? {})));
  const series = await server.query({
    text: asked.map((statement) => statement.text).join('; '),
    ...(Object.keys(values).length > 0 && { values }),
  });
  return series.flatMap(({ tags, columns, rows }) => {
    const positions = new Map(columns.map((name, position) => [name, position]));
    return rows.map((row) => (name: string) => row[positions.get(name) ?? -1] ?? member(tags, name));
  });
}
