import { formatMs } from '@acme/core/portable';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { breakIntoClauses, tokenizeSql } from './sql-tokens.ts';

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
  const lines = breakIntoClauses(tokenizeSql(sql))
    .map(({ text }) => text)
    .join('')
    .split('\n');
  expect(lines).toEqual([
    'SELECT "from", (SELECT ? FROM b)',
    'FROM a',
    'LEFT JOIN c ON c.order = a.id',
    'ORDER BY ?',
  ]);
});
