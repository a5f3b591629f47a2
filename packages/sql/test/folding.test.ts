import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { analyzeSql, type Dialect, normalizeSql } from '../src/index.ts';

const analyze = (text: string) => analyzeSql(text, 'postgresql');
const hexOf = (seed: number) => createHash('sha256').update(String(seed)).digest('hex');
const distinct = (texts: string[]) => new Set(texts.map((text) => analyze(text).fingerprint)).size;
const times = <T>(length: number, make: (at: number) => T): T[] =>
  Array.from({ length }, (_, at) => make(at));

test.each<[string, string, Dialect?]>([
  ['CREATE TEMP TABLE staging_9f86d081884c7d65 (id int)', 'CREATE TEMP TABLE staging_? (id int)'],
  ['DROP TABLE IF EXISTS tmp_k3j9xq', 'DROP TABLE IF EXISTS tmp_?'],
  ['SELECT * FROM tmp1735056000000', 'SELECT * FROM tmp_?'],
  [
    'SELECT "tenant_7"."a"."line_1" FROM "tenant_7"."a"',
    'SELECT "tenant_?"."a"."line_1" FROM "tenant_?"."a"',
  ],
  ['SELECT * FROM tenant42.books', 'SELECT * FROM tenant_?.books'],
  ['SELECT * FROM "org-3f2504e0-4f89-41d3-9a0c-0305e82c3301".books', 'SELECT * FROM "org_?".books'],
  ['INSERT INTO events_2024_01 VALUES (1)', 'INSERT INTO events_? VALUES (?)'],
  ['DELETE FROM events_y2024m01', 'DELETE FROM events_?'],
  ['SELECT * FROM `wp_12_posts`', 'SELECT * FROM `wp_?_posts`', 'mysql'],
  ['SELECT * FROM [orders_3]', 'SELECT * FROM [orders_?]', 'sqlite'],
  ['SELECT b_417.id FROM books b_417', 'SELECT b_?.id FROM books b_?'],
  ['SELECT id AS alias_3 FROM a ORDER BY alias_3', 'SELECT id AS alias_? FROM a ORDER BY alias_?'],
  ['SELECT 1 FROM a AS "3f2504e0_4f89_41d3_9a0c_0305e82c3301"', 'SELECT ? FROM a AS "_?"'],
  ['WITH cte_81 AS (SELECT 1) SELECT * FROM cte_81', 'WITH cte_? AS (SELECT ?) SELECT * FROM cte_?'],
  ['CREATE SCHEMA test_17', 'CREATE SCHEMA test_?'],
  ['SET search_path TO tenant_17, public', 'SET search_path TO tenant_?, public'],
  ['LISTEN user_17', 'LISTEN user_?'],
  ['DELETE FROM a WHERE CURRENT OF cursor_17', 'DELETE FROM a WHERE CURRENT OF ?'],
  ['DROP PREPARE stmt17', 'DROP PREPARE ?', 'mysql'],
  ['CASE id WHEN 1 THEN NULL WHEN 2 THEN 3 WHEN 4 THEN NULL ELSE a END', 'CASE id WHEN ? THEN ? ELSE a END'],
  [
    'CASE WHEN (a IN (1, 2)) THEN $1::int WHEN (a IN (3)) THEN $2::int WHEN b THEN 1 END',
    'CASE WHEN (a IN (?)) THEN ?::int WHEN b THEN ? END',
  ],
  [
    'CASE a WHEN 1 THEN CASE b WHEN 1 THEN 2 WHEN 3 THEN 4 END WHEN 2 THEN CASE b WHEN 1 THEN 2 END END',
    'CASE a WHEN ? THEN CASE b WHEN ? THEN ? END END',
  ],
])('%j is stored as %j', (text, sql, dialect = 'postgresql') => {
  const statement = analyzeSql(text, dialect);
  expect(statement.sql).toBe(sql);
  expect(analyzeSql(sql, dialect)).toMatchObject({ sql, fingerprint: statement.fingerprint });
});

test.each([
  'SELECT t0.address2, t10.sha256, address_1, line_2, revenue_2023, ed25519 FROM s3_files t0, users_v2 t10',
  'SELECT a AS p_95, b AS status_404, c AS address_1, d AS temp_2m FROM oauth2_clients, i18n_strings',
  'SELECT * FROM iso_3166, top_10_books, last_30_days, auth0.users, tmp_customers, staging_workflows',
  'SELECT * FROM level_1 JOIN level_2 ON level_1.id = level_2.parent',
  'SELECT "orderby_1_Book".n, "s3Bucket2Key3Name" FROM "Book" AS "orderby_1_Book"',
  'ALTER TABLE a ADD COLUMN IF NOT EXISTS address_2 text',
  'SELECT CASE a WHEN ? THEN NULL WHEN ? THEN b WHEN ? THEN c END',
])('%j stays as it is', (text) => {
  expect(analyze(text).sql).toBe(text);
});

test('the real name of a table is kept beside the folded one', () => {
  expect(analyze('INSERT INTO tenant_7.books SELECT * FROM staging_9f86d081')).toMatchObject({
    tables: ['tenant_7.books', 'staging_9f86d081'],
    foldedTables: ['tenant_?.books', 'staging_?'],
    summary: 'INSERT tenant_?.books SELECT staging_?',
  });
});

test('random names of the usual kinds are one query', () => {
  expect(distinct(times(500, (at) => `SELECT * FROM load_${hexOf(at).slice(0, 16)}`))).toBe(1);
  expect(distinct(times(500, (at) => `SELECT * FROM load_${at}`))).toBe(1);
  // A few of these read like words.
  const base36 = (at: number) =>
    BigInt(`0x${hexOf(at)}`)
      .toString(36)
      .slice(-11);
  expect(distinct(times(500, (at) => `SELECT * FROM tmp_${base36(at)}`))).toBeLessThan(10);
});

test('an UPDATE with a WHEN for each row is one query, from one row to more than is scanned', () => {
  const update = (rows: number) =>
    `UPDATE a SET b = CASE id ${times(rows, (id) => `WHEN ${id} THEN 'x'`).join(' ')}`;
  expect(distinct([1, 2, 40].map((rows) => `${update(rows)} END WHERE id IN (${times(rows, String)})`))).toBe(
    1,
  );
  expect(analyze(update(70_000)).sql).toBe('UPDATE a SET b = CASE id WHEN ? THEN ? …');
});

describe('aliases that a client chose', () => {
  const word = (at: number) =>
    hexOf(at)
      .replace(/\d/g, (digit) => 'ghiklmnopu'.charAt(Number(digit)))
      .slice(0, 5);
  const select = (at: number) =>
    `SELECT "${word(at)}".title AS "${word(-at)}" FROM books "${word(at)}" ORDER BY "${word(-at)}"`;

  test('share one fingerprint after the first eight spellings, which keep theirs', () => {
    const texts = times(200, (at) => select(at + 1));
    expect(distinct(texts)).toBe(9);
    expect(analyze(select(1)).sql).toBe(select(1));
    expect(analyze(select(200)).sql).toBe('SELECT "a2_?".title AS "a1_?" FROM books "a2_?" ORDER BY "a1_?"');
    expect(normalizeSql(select(200)).sql).toBe(select(200));
  });

  test('do not merge statements that read different columns or cast to different types', () => {
    expect(distinct(times(50, (at) => `SELECT max(${word(at)}) AS ${word(at)} FROM a`))).toBe(50);
    expect(distinct(times(50, (at) => `SELECT CAST(b AS ${word(at)}) FROM a`))).toBe(50);
  });
});
