import { NONE } from '@acme/schema';

/** Changes how a value reads. The button that inspects a cell still gives the stored one. */
export interface Mapping {
  readonly type: 'value' | 'regex' | 'special';
  readonly options: object;
}

/** As `String.replace`. */
export function replace(pattern: RegExp, text: string): Mapping {
  return { type: 'regex', options: { pattern: String(pattern), result: { text } } };
}

export function ifEmpty(text: string): Mapping {
  return { type: 'special', options: { match: 'null', result: { text } } };
}

export function words(texts: Record<string, string>): Mapping {
  const options = Object.entries(texts).map(([value, text]) => [value, { text }]);
  return { type: 'value', options: Object.fromEntries(options) };
}

export const NO_LINE = words({ [NONE]: '–' });

/** A cell cuts its text at the end, where a path has its file and line. */
export const SHORT_PATH = [
  replace(/^.*node_modules\/((?:@[^/]+\/)?[^/]+)\/(?:.*\/)?([^/]+)$/, '$2 in $1'),
  replace(/^(?=.{31})(?:.*?\/(?=.{1,28}$)|.*\/)/, '…/'),
];

/**
 * About `length` characters: of a SELECT, its table and its condition. An ORM's columns and joins say least
 * about the query, and a cell that is too small for its text can show the middle of it.
 */
export function shortSql(length: number): Mapping[] {
  // Past the start of a subquery, a FROM or a WHERE may be that one's.
  const skipped = '(?:(?!\\(select ).)*?';
  const select = `^(?=.{${length}})(select) ${skipped} (from`;
  const condition = `${select} [^ (]+)${skipped} (where`;
  const shortenings = [
    [`${condition} .{${length - 50}}).+`, '$1 … $2 … $3…'],
    [`${condition} .*)`, '$1 … $2 … $3'],
    [`${select} .{${length - 25}}).+`, '$1 … $2…'],
    [`${select} .*)`, '$1 … $2'],
    [`^(.{${length - 10}}).{10,}`, '$1…'],
  ] as const;
  return shortenings.map(([pattern, text]) => replace(new RegExp(pattern, 'is'), text));
}

export const CLAUSE_A_LINE = replace(
  / (from|(?:(?:left|right|full|inner|cross) )?(?:outer )?join|where|group by|having|order by|limit|union|values|set|returning) /gi,
  '\n$1 ',
);

/** Line protocol has no line break, so the writer stores its picture. */
export const LINE_BREAKS = replace(/␊/g, '\n');

export const CALLER_A_LINE = replace(/(:\d+) < /g, '$1\n');
