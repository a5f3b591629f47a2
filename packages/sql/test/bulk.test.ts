import { describe, expect, test } from 'vitest';
import { analyzeSql, type Dialect, isBulk } from '../src/index.ts';

type Run = [text: string, values?: unknown, dialect?: Dialect];

const bulk = (...[text, values, dialect = 'postgresql']: Run) => isBulk(analyzeSql(text, dialect), values);
const books = 'SELECT * FROM books WHERE';

describe('a batch', () => {
  test.each<[string, number, Dialect?]>([
    ['INSERT INTO a (b, c) VALUES ($1, now()), ($2, now()), (DEFAULT, f(1, 2))', 3],
    ['INSERT INTO a VALUES ROW(1), ROW(2) ON DUPLICATE KEY UPDATE b = VALUES(b), c = VALUES(c)', 2, 'mysql'],
    ['INSERT INTO a SELECT ? AS b UNION ALL SELECT ? AS b UNION ALL SELECT NULL AS b', 3, 'sqlite'],
    ['UPDATE a SET b = v.b FROM (VALUES (1, 2), (3, 4)) v (id, b) WHERE a.id = v.id', 2],
    ["UPDATE a SET b = CASE id WHEN 1 THEN 'x' WHEN 2 THEN 'y' END", 2],
    ['UPDATE a SET b = CASE WHEN id = 1 THEN 5 WHEN id = 2 THEN 6 END WHERE tenant = 7', 2],
    [`${books} isbn IN ($1, $2)`, 2],
    [`${books} tenant_id = $1 AND "books"."authorId" IN ($2, $3, $4)`, 3],
    [`${books} tenant_id = 1 AND isbn IN (${Array(10).fill(1)})`, 10],
    [`${books} (a, b) IN ((1, 2), (3, 4))`, 2],
    [`${books} (a = 1 AND b = 2) OR (a = 3 AND b = 4) OR (a = 5 AND b = 6)`, 3],
    [`${books} id = ANY(ARRAY[1, 2, 3])`, 3],
    [Array(4).fill(`(${books} author_id = 1 LIMIT 3)`).join(' UNION ALL '), 4],
  ])('%j lists %i', (text, size, dialect = 'postgresql') => {
    expect(analyzeSql(text, dialect).batchSize).toBe(size);
  });

  test('is told from a single row of the same fingerprint, also when both are cached', () => {
    const sizes = [1, 3, 1, 3, 1, 3];
    const statements = sizes.map((size) => analyzeSql(`${books} id IN (${Array(size).fill('?')})`, 'sqlite'));
    expect(statements.map(({ batchSize }) => batchSize)).toEqual(sizes);
    expect(new Set(statements.map(({ fingerprint }) => fingerprint)).size).toBe(1);
  });
});

test.each<Run>([
  [`${books} id = ANY($1::int[])`, [[1, 2]]],
  [`${books} tenant = $1 AND id = ANY($2)`, [7, '{1,2}']],
  ['INSERT INTO a SELECT * FROM unnest($1::int[])', [[1, 2]]],
  ['INSERT INTO a SELECT * FROM jsonb_to_recordset($1) AS r (b int)', ['[{"b":1},{"b":2}]']],
  [`${books} id IN (SELECT value FROM json_each(?))`, ['[1,2]'], 'sqlite'],
  [`${books} id IN (?)`, [[1, 2]], 'mysql'],
  ['INSERT INTO a (b) VALUES ?', [[[1], [2]]], 'mysql'],
  ['SELECT * FROM books ORDER BY id LIMIT 100 OFFSET 200'],
  [`${books} shelf = $1 LIMIT $2 OFFSET $3`, [1, '100', '100']],
  [`${books} shelf = ? LIMIT ? OFFSET ?`, [0, 100, 100], 'sqlite'],
  ['SELECT * FROM books LIMIT :size OFFSET :skip', [{ size: 10, skip: 10 }], 'sqlite'],
  ['SELECT * FROM ?? LIMIT ?, ?', ['books', 100, 100], 'mysql'],
  ['SELECT * FROM books OFFSET $1 LIMIT $2', [50, 50]],
  ['SELECT * FROM books OFFSET 50 ROWS FETCH NEXT 50 ROWS ONLY'],
  ['select * from "books" where "id" > $1 order by "id" asc limit $2', [0, 500]],
  [`${books} tenant = $1 AND b.id >= $2 ORDER BY b.id LIMIT $3 OFFSET $4`, [1, 1, 10, 0]],
  [`${books} (created_at, id) < ($1, $2) ORDER BY created_at DESC, id DESC LIMIT 20`],
  [`${books} tenant = $1 AND created_at > $2 ORDER BY created_at LIMIT 1000`],
  ['UPDATE books SET a = 1 WHERE id >= $1 AND id < $2'],
  ['FETCH 100 FROM reader'],
  ['DELETE FROM logs WHERE day < ? LIMIT 1000', [], 'mysql'],
  ['DELETE FROM logs WHERE id IN (SELECT id FROM logs WHERE old LIMIT $1)', [1000]],
  ['SELECT * FROM jobs LIMIT 1 FOR UPDATE SKIP LOCKED'],
])('%j with %j is a batch or a page', (...run) => {
  expect(bulk(...run)).toBe(true);
});

test.each<Run>([
  [`${books} id = $1`, [[1, 2]]],
  [`${books} id IN ($1)`, [1]],
  [`${books} id IN (?)`, [1], 'mysql'],
  [`${books} id = ANY($1)`, [[1]]],
  [`${books} author_id = $1 AND status IN ('new', 'sold')`],
  [`${books} author_id IN ($1) AND status IN ($2, $3)`],
  [`${books} author_id IN (?) AND status IN (?, ?)`, [1, 'new', 'sold'], 'mysql'],
  [`${books} author_id = $1 AND status = ANY($2)`, [1, ['new', 'sold']]],
  [`${books} id = $1 AND shop_id IN (1, 2)`],
  [`${books} title LIKE $1 AND id NOT IN (1, 2)`],
  [`${books} (a = 1 AND b = 2) OR (a = 2 AND b = 1)`],
  ['INSERT INTO a VALUES (1, ARRAY[1, 2], $1)', [[1, 2]]],
  ['UPDATE a SET b = CASE c WHEN 1 THEN 2 WHEN 3 THEN 4 END WHERE id = $1'],
  [
    "SELECT 'a', b FROM a WHERE c = 1 UNION SELECT 'b', b FROM b WHERE c = 1 UNION SELECT 3 FROM d WHERE c = 1",
  ],
  [`${books} author_id = $1 ORDER BY year DESC LIMIT 3`],
  [`${books} author_id = $1 AND year < $2 ORDER BY year DESC LIMIT 3`],
  [`${books} author_id = $1 AND price > $2 ORDER BY id LIMIT 100`],
  [`${books} author_id = $1 AND id <> $2 ORDER BY id LIMIT 100`],
  [`${books} author_id = $1 LIMIT $2 OFFSET $3`, [1, 10, 0]],
  [`${books} author_id = $1 OFFSET $2`, [1, 0]],
  [`${books} author_id = 1 LIMIT 0, 10`, [], 'mysql'],
  ['SELECT * FROM books LIMIT 1 OFFSET 7'],
  [`${books} id > $1 ORDER BY id LIMIT $2`, [7, 1]],
  [`${books} day BETWEEN $1 AND $2`],
  [`${books} author_id = $1 LIMIT 5 FOR UPDATE`],
  ['DELETE FROM books WHERE id = ? LIMIT 1', [1], 'mysql'],
])('%j with %j goes row by row', (...run) => {
  expect(bulk(...run)).toBe(false);
});

test.each([
  ["SELECT set_config('app.tenant', $1, true)", true],
  ["select pg_catalog.set_config('a', lower($1), true) AS a, set_config('b', $2, true)", true],
  ["BEGIN; SELECT set_config('a', 'b', true); SET LOCAL ROLE reader", true],
  ['SET ROLE reader', true],
  ['USE shop', true],
  ['PRAGMA foreign_keys = ON', true],
  ["SELECT set_config('a', 'b', true), restock(1)", false],
  ["SELECT set_config('a', name, true) FROM tenants WHERE id = 1", false],
  ["SELECT set_config('a', 'b', true); SELECT restock(1)", false],
  ["SELECT nextval('ids')", false],
  ['SELECT pg_advisory_lock(1)', false],
])('%j is a session setting: %s', (text, expected) => {
  expect(analyzeSql(text, 'postgresql').sessionSetting).toBe(expected);
});

test.each([
  ['create index i on a (b)', true],
  ['BEGIN; ALTER TABLE a ADD b int; COMMIT', true],
  ['GRANT SELECT ON a TO b', true],
  ["DO $$ BEGIN CREATE TYPE mood AS ENUM ('a'); END $$", true],
  ['DO $$ BEGIN PERFORM restock(); END $$', false],
  ['TRUNCATE a', false],
  ['REFRESH MATERIALIZED VIEW a', false],
])('%j is DDL: %s', (text, expected) => {
  expect(analyzeSql(text, 'postgresql').ddl).toBe(expected);
});
