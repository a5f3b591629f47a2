import { formatMs } from '@acme/core/portable';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { elideColumns, layOut } from './sql-layout.ts';
import { type SqlToken, tokenizeSql } from './sql-tokens.ts';

const joined = (tokens: SqlToken[]): string => tokens.map(({ text }) => text).join('');
const COLUMNS = Array.from({ length: 12 }, (_, index) => `t0.column_${index}`).join(', ');

test.each([
  [null, '–'],
  [0.456, '0.46 ms'],
  [999.6, '1 s'],
  [59_960, '1 min'],
  [143_000, '2 min 23 s'],
  [3_599_900, '1 h'],
  [90_060_000, '25 h 1 min'],
])('%s milliseconds read as %s', (ms, text) => {
  expect(formatMs(ms)).toBe(text);
});

test('highlighting changes no character of the SQL', () => {
  const textOf = (sql: string): string =>
    tokenizeSql(sql)
      .map(({ text }) => text)
      .join('');
  fc.assert(
    fc.property(
      fc.string({ unit: 'binary' }),
      fc.string(),
      (any, ascii) => textOf(any + ascii) === any + ascii,
    ),
    { seed: 1 },
  );
});

test('a long statement gets a line for each outer clause', () => {
  const sql = 'SELECT "from", (SELECT ? FROM b) FROM a LEFT JOIN c ON c.order = a.id ORDER BY ?';
  const lines = joined(layOut(tokenizeSql(sql))).split('\n');
  expect(lines).toEqual([
    'SELECT "from", (SELECT ? FROM b)',
    'FROM a',
    'LEFT JOIN c ON c.order = a.id',
    'ORDER BY ?',
  ]);
});

test('a long subquery is indented, and long conditions get a line each', () => {
  const inner =
    'SELECT author_id FROM books WHERE published_at BETWEEN ? AND ? AND (original_language = ? OR translated_into = ?) AND price > ?';
  expect(
    joined(layOut(tokenizeSql(`SELECT id FROM authors WHERE id IN (${inner}) LIMIT ?`))).split('\n'),
  ).toEqual([
    'SELECT id',
    'FROM authors',
    'WHERE id IN (',
    '    SELECT author_id',
    '    FROM books',
    '    WHERE published_at BETWEEN ? AND ?',
    '      AND (original_language = ? OR translated_into = ?)',
    '      AND price > ?',
    '  )',
    'LIMIT ?',
  ]);
});

test('a long list of columns is wrapped between columns, or left out', () => {
  const tokens = tokenizeSql(`SELECT ${COLUMNS} FROM t0`);
  expect(joined(layOut(tokens))).toMatch(/^SELECT t0.column_0, .*,\n {2}t0.*column_11\nFROM t0$/);
  expect(joined(elideColumns(tokens))).toBe('SELECT t0.column_0, … FROM t0');
});

test('laying out changes nothing but white space, also in broken SQL', () => {
  const word = fc.constantFrom('SELECT', 'FROM', 'WHERE', 'AND', '(', ')', '(SELECT', ',', '"a b"', COLUMNS);
  const bare = (text: string): string => text.replace(/\s/g, '');
  const property = fc.property(fc.array(word, { maxLength: 40 }), (words) => {
    const sql = words.join(' ');
    expect(bare(joined(layOut(tokenizeSql(sql))))).toBe(bare(sql));
  });
  fc.assert(property, { seed: 1 });
});
