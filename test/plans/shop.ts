import pg from 'pg';

/** Of real size, and with no index but the primary keys and that on `orders.reference`. */
const SHOP = `
  CREATE TABLE authors (id int PRIMARY KEY, name text);
  CREATE TABLE books (id int PRIMARY KEY, author_id int NOT NULL, title text);
  CREATE TABLE orders (
    id int PRIMARY KEY, customer_id int, reference int, status text, email varchar(100), total int,
    created_at timestamptz, is_flagged boolean, data jsonb);
  CREATE INDEX ON orders (reference);
  CREATE SCHEMA "Odd ""One""";
  CREATE TABLE "Odd ""One"""."Line Items" ("order" int, "unitPrice" int, filler text);
  CREATE TABLE events (region text, n int) PARTITION BY LIST (region);
  CREATE TABLE events_canary PARTITION OF events FOR VALUES IN ('canary');
  CREATE TABLE tiny (n int);

  INSERT INTO authors SELECT n, 'Author ' || n FROM generate_series(1, 50) n;
  INSERT INTO books SELECT n, n::bigint * 7919 % 20000, 'Book ' || md5(n::text) FROM generate_series(1, 150000) n;
  INSERT INTO orders
    SELECT n, n::bigint * 7919 % 10000, n, CASE WHEN n % 5000 = 0 THEN 'lost' WHEN n % 2 = 0 THEN 'sent' ELSE 'paid' END,
      'User' || n || '@example.com', n::bigint * 104729 % 100000, timestamptz '2024-01-01Z' + n * interval '1 minute',
      n % 3000 = 0, '{}'
    FROM generate_series(1, 120000) n;
  INSERT INTO "Odd ""One"""."Line Items" SELECT n, n % 977, 'x' FROM generate_series(1, 60000) n;
  INSERT INTO events SELECT 'canary', n FROM generate_series(1, 30000) n;
  INSERT INTO tiny SELECT generate_series(1, 200);
  ANALYZE`;

export async function openShop(url: string): Promise<pg.Client> {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(SHOP);
  return client;
}

async function costOf(client: pg.Client, text: string, values: unknown[]): Promise<number> {
  const { rows } = await client.query(`EXPLAIN (FORMAT JSON) ${text}`, values);
  return rows[0]['QUERY PLAN'][0].Plan['Total Cost'];
}

/** Creates an advised index, and gives by how many times the planned costs fall at least. The index is dropped again. */
export async function gainOf(
  client: pg.Client,
  index: string,
  texts: string[],
  values: unknown[] = [],
): Promise<number> {
  const before: number[] = [];
  for (const text of texts) before.push(await costOf(client, text, values));
  await client.query(index);
  const { rows } = await client.query(`
    SELECT indexrelid::regclass AS name, indrelid::regclass AS table, indexprs IS NOT NULL AS has_expression
    FROM pg_index ORDER BY indexrelid DESC LIMIT 1`);
  if (rows[0].has_expression) await client.query(`ANALYZE ${rows[0].table}`);
  const gains: number[] = [];
  for (const [at, text] of texts.entries())
    gains.push((before[at] ?? 0) / (await costOf(client, text, values)));
  await client.query(`DROP INDEX ${rows[0].name}`);
  return Math.min(...gains);
}
