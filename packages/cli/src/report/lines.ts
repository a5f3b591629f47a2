import { formatCount, printable } from '@acme/core';

const MAX_SQL_LENGTH = 300;

export function indent(lines: readonly string[], width = 2): string[] {
  return lines.map((line) => ' '.repeat(width) + line);
}

/** Cuts the list of columns first: what follows it tells more about a query. */
export function shortSql(sql: string): string {
  const isLong = sql.length > MAX_SQL_LENGTH;
  const characters = [...printable(isLong ? sql.replace(/^(select .{40}).{20,}?( from )/is, '$1…$2') : sql)];
  return characters.slice(0, MAX_SQL_LENGTH).join('') + (characters.length > MAX_SQL_LENGTH ? '…' : '');
}

/** A title over at most `limit` rows, as one paragraph. No paragraph when there are no rows. */
export function section<Row>(
  title: string,
  rows: Row[],
  limit: number,
  lines: (shown: Row[]) => string[],
): string[] {
  if (rows.length === 0) return [];
  const more = rows.length > limit ? [`… and ${formatCount(rows.length - limit)} more (see --limit)`] : [];
  return [[title, ...indent([...lines(rows.slice(0, limit)), ...more])].join('\n')];
}
