import { exactly, type Range, readCount } from '../input/count.ts';
import { readOptions, refuse, unread } from '../input/options.ts';
import { UsageError } from '../input/usage-error.ts';
import { isPlain, show } from '../input/values.ts';

/** So many new rows, in a whole table or in one scope of it. Descriptions are read once the columns are known. */
export interface Wanted {
  readonly range: Range;
  readonly where?: unknown;
  readonly attributes?: unknown;
}

function readScope(table: string, scope: unknown): Wanted {
  const { where, count, attributes } = readOptions(scope, {
    where: unread,
    count: unread,
    attributes: unread,
  });
  if (where === undefined || (count === undefined && attributes === undefined))
    throw new UsageError(
      `each scope of "${table}" needs "where", and "count" or "attributes", as in { where: { user_id: 7 }, count: 2 }, but got ${show(scope)}.`,
    );
  const range =
    count === undefined ? exactly([attributes].flat().length) : readCount(count, `the count of "${table}"`);
  return { range, where, attributes };
}

/** Reads `{ users: 1, posts: [{ where: { user_id: 7 }, count: 2 }] }`. */
export function readWanted(tables: unknown): Map<string, Wanted[]> {
  if (!isPlain(tables))
    throw new UsageError(
      `the counts must be an object by table, such as { users: 2 }, but got ${show(tables)}.`,
    );
  const entries = Object.entries(tables).map(([table, given]): [string, Wanted[]] => {
    if (!Array.isArray(given)) return [table, [{ range: readCount(given, `the count of "${table}"`) }]];
    if (given.length === 0) refuse(table, 'a count, or one scope or more', given);
    return [table, given.map((scope) => readScope(table, scope))];
  });
  if (entries.length === 0) throw new UsageError('{} names no table, so it would always hold.');
  return new Map(entries);
}
