// Reads conditions as PostgreSQL prints them in a verbose plan: each operation in brackets, each column with its table.
import type { Column, Table } from './catalog.ts';

const NAME = String.raw`(?:"(?:[^"]|"")+"|[\p{L}_][\p{L}\p{N}_$]*)`;
const QUOTED = /'(?:[^']|'')*'|"(?:[^"]|"")*"/g;
const STRING = /"(?:[^"]|"")*"|('(?:[^']|'')*')/g;
const COLUMN = new RegExp(`^(${NAME})\\.(${NAME})$`, 'u');
const QUALIFIER = new RegExp(`(::)?(${NAME})\\.`, 'gu');
/** These keep a column's values apart, so its statistics hold for their results too. */
const KEY_FUNCTION = /^(lower|upper|btrim|md5)\((.+)\)$/s;
/** Any other function might give another result for each row, and then no index serves. */
const UNKNOWN_CALL =
  /(?<![\w:])(?!(?:lower|upper|btrim|md5|now|date_trunc|to_timestamp|make_interval|COALESCE)\()\w+\(/;
const COMPARISON = / (= ANY|=|<=?|>=?) | IS NULL$/;

/** What an index can be on. */
export interface Key {
  /** As it is written in `CREATE INDEX`. */
  readonly sql: string;
  readonly column: Column;
  readonly isExpression: boolean;
}

export interface Condition {
  readonly key: Key;
  /** A `list` finds rows as `equal` does, but leaves them in no order. */
  readonly kind: 'equal' | 'list' | 'range';
  /** With its values. */
  readonly sql: string;
  /** It compares with a value of another table or of a subquery. */
  readonly isCorrelated: boolean;
}

/** The text with `_` for all that is quoted or in brackets, so that a search sees only its top level. */
function topLevel(sql: string): string {
  let depth = 0;
  return sql
    .replace(QUOTED, (quoted) => '_'.repeat(quoted.length))
    .replace(/[\s\S]/g, (char) => {
      if (char === '(') return depth++ === 0 ? char : '_';
      if (char === ')') return --depth === 0 ? char : '_';
      return depth === 0 ? char : '_';
    });
}

function unbracket(sql: string): string {
  return /^\(_*\)$/.test(topLevel(sql)) ? unbracket(sql.slice(1, -1)) : sql;
}

function unquote(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name;
}

/** The parts that `AND` joins. */
export function conjuncts(condition: string): string[] {
  const sql = unbracket(condition);
  let start = 0;
  const parts = topLevel(sql)
    .split(' AND ')
    .map(({ length }) => {
      start += length + ' AND '.length;
      return sql.slice(start - length - ' AND '.length, start - ' AND '.length);
    });
  return parts.length > 1 ? parts.flatMap(conjuncts) : parts.filter(Boolean);
}

/** The column of this table, or the expression on one, that `expression` is. */
export function readKey(expression: string, table: Table, alias: string): Key | undefined {
  const sql = unbracket(expression);
  const [, qualifier = '', name] = COLUMN.exec(sql) ?? [];
  if (name !== undefined) {
    const column = table.columns.find(({ quoted }) => quoted === name);
    return column?.isIndexable && unquote(qualifier) === alias
      ? { sql: name, column, isExpression: false }
      : undefined;
  }
  // A varchar is compared as text, and an index on it still serves.
  if (/^\(_+\)::text$/.test(topLevel(sql))) {
    const key = readKey(sql.slice(0, -'::text'.length), table, alias);
    return key?.column.isText ? key : undefined;
  }
  const [, fn, argument = ''] = KEY_FUNCTION.exec(sql) ?? [];
  const key = fn === undefined ? undefined : readKey(argument, table, alias);
  return key?.column.isText ? { ...key, sql: `${fn}(${key.sql})`, isExpression: true } : undefined;
}

function compare(
  key: Key | undefined,
  other: string,
  alias: string,
): Pick<Condition, 'key' | 'isCorrelated'> | undefined {
  const bare = other.replace(STRING, (quoted, string) => (string ? "''" : quoted));
  const qualifiers = [...bare.matchAll(QUALIFIER)]
    .filter(([, cast]) => !cast)
    .map(([, , name = '']) => unquote(name));
  if (!key || qualifiers.includes(alias) || UNKNOWN_CALL.test(bare) || /\bSubPlan\b|\bCOLLATE\b/.test(bare))
    return undefined;
  return { key, isCorrelated: qualifiers.length > 0 || /\$\d|\bInitPlan\b/.test(bare) };
}

/** The condition, if an index on this table can serve it. */
export function readCondition(conjunct: string, table: Table, alias: string): Condition | undefined {
  const sql = unbracket(conjunct);
  const level = topLevel(sql);
  if (level.includes(' OR ')) return undefined;
  const match = COMPARISON.exec(level);
  if (!match) {
    // A boolean column.
    const key = readKey(sql.replace(/^NOT /, ''), table, alias);
    return key && { key, kind: 'equal', sql, isCorrelated: false };
  }
  const left = sql.slice(0, match.index);
  const right = sql.slice(match.index + match[0].length);
  const [, operator = 'IS NULL'] = match;
  if (/^(?:ALL|ANY) /.test(right)) return undefined;
  const compared =
    compare(readKey(left, table, alias), right, alias) ??
    (operator === '= ANY' ? undefined : compare(readKey(right, table, alias), left, alias));
  if (!compared) return undefined;
  if (operator === '=') return { ...compared, kind: 'equal', sql };
  return { ...compared, kind: operator === '= ANY' || operator === 'IS NULL' ? 'list' : 'range', sql };
}
