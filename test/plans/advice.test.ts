import type pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startPostgres } from '../support/postgres.ts';
import { MissingProgramError } from '../support/programs.ts';
import type { Server } from '../support/server.ts';
import { planOf } from './plan-of.ts';
import { gainOf, openShop } from './shop.ts';

let server: Server;
let client: pg.Client;
beforeAll(async () => {
  server = await startPostgres();
  client = await openShop(server.url);
});
afterAll(async () => {
  await client?.end();
  await server?.stop();
});

const orders = 'SELECT * FROM orders WHERE';

const MENDED: [text: string, index: string, values?: unknown[]][] = [
  [`${orders} customer_id = $1`, 'public.orders (customer_id)', [7]],
  [`${orders} customer_id = ANY($1) AND status = $2`, 'public.orders (customer_id)', [[7, 8, 9], 'paid']],
  [`${orders} status = 'lost'`, 'public.orders (status)'],
  [`${orders} is_flagged`, 'public.orders (is_flagged)'],
  [`${orders} email = $1`, 'public.orders (email)', ["a' AND (b"]],
  [`${orders} lower(email) = lower($1)`, 'public.orders (lower(email))', ['User7@example.com']],
  [
    `${orders} created_at >= $1 AND created_at < $2`,
    'public.orders (created_at)',
    ['2024-02-01', '2024-02-02'],
  ],
  [`${orders} total BETWEEN 100 AND 120`, 'public.orders (total)'],
  [`${orders} status = 'paid' ORDER BY created_at DESC LIMIT 20`, 'public.orders (status, created_at)'],
  ['SELECT * FROM orders ORDER BY total DESC, created_at LIMIT 10', 'public.orders (total DESC, created_at)'],
  [
    'SELECT * FROM books b JOIN authors a ON a.id = b.author_id WHERE a.name = $1',
    'public.books (author_id)',
    ['Author 7'],
  ],
  [
    'SELECT * FROM authors a LEFT JOIN books b ON a.id = b.author_id WHERE a.id IN (1, 2)',
    'public.books (author_id)',
  ],
  ['SELECT (SELECT count(*) FROM books WHERE author_id = a.id) FROM authors a', 'public.books (author_id)'],
  [
    'SELECT * FROM authors a, LATERAL (SELECT * FROM books WHERE author_id = a.id ORDER BY title LIMIT 3) b',
    'public.books (author_id, title)',
  ],
  ['UPDATE orders SET total = 0 WHERE customer_id = $1', 'public.orders (customer_id)', [7]],
  ['DELETE FROM books WHERE title = $1', 'public.books (title)', ['Dune']],
  [
    'SELECT * FROM "Odd ""One"""."Line Items" "a.b" WHERE "order" = 7',
    '"Odd ""One"""."Line Items" ("order")',
  ],
];

const UNMENDED = [
  `${orders} id = 7`,
  `${orders} reference = 7`,
  `${orders} reference > 1000`,
  `${orders} status = 'paid'`,
  `${orders} lower(status) = 'paid'`,
  `${orders} total > 50000`,
  `${orders} total < 5000`,
  `${orders} customer_id <> 7`,
  `${orders} customer_id = 7 OR total = 7`,
  `${orders} customer_id = total`,
  `${orders} customer_id = (random() * 100)::int`,
  `${orders} email LIKE '%7@%'`,
  `${orders} data->>'key' = 'a'`,
  'SELECT status, count(*) FROM orders GROUP BY status ORDER BY status LIMIT 3',
  'SELECT * FROM orders ORDER BY total',
  'SELECT * FROM orders ORDER BY total LIMIT 10 OFFSET 100000',
  'SELECT * FROM orders o JOIN books b ON b.author_id = o.customer_id',
  'SELECT * FROM books b LEFT JOIN authors a ON a.id = b.author_id AND a.name = current_user',
  'SELECT * FROM tiny WHERE n = 7',
  'SELECT * FROM events WHERE n = 7',
];

describe.each(['without', 'with'])('%s HypoPG', (mode) => {
  async function advise(text: string, values?: unknown[]): Promise<string> {
    if (mode === 'with') {
      const { rowCount } = await client.query("SELECT FROM pg_available_extensions WHERE name = 'hypopg'");
      if (rowCount === 0) throw new MissingProgramError('hypopg');
      await client.query('CREATE EXTENSION IF NOT EXISTS hypopg');
    }
    const plan = await planOf('pg', client, text, values);
    expect(plan.text, plan.note).toContain('◀');
    return plan.index;
  }

  test.each(MENDED)('%s gets an index on %s', async (text, target, values = []) => {
    const index = await advise(text, values);
    expect(index).toBe(`CREATE INDEX CONCURRENTLY ON ${target};`);
    // Both modes give the same statement, so it is built once.
    if (mode === 'without') expect(await gainOf(client, index, [text], values)).toBeGreaterThanOrEqual(5);
  });

  test.each(UNMENDED)('%s gets no index', async (text) => {
    expect(await advise(text)).toBe('');
  });

  test('an expression gets its index although the planner counts on an early LIMIT, and not once it has it', async () => {
    const text = `${orders} upper(email) = 'A' LIMIT 1`;
    const index = await advise(text);
    expect(index).toContain('(upper(email))');
    await client.query(index);
    expect(await advise(text)).toBe('');
    await client.query('DROP INDEX orders_upper_idx');
  });

  test(`HypoPG is ${mode === 'with' ? 'asked' : 'not installed by us'}`, async () => {
    await advise(`${orders} customer_id = 7`);
    await client.query('CREATE EXTENSION IF NOT EXISTS pg_stat_statements');
    const { rowCount } = await client.query(
      "SELECT FROM pg_stat_statements WHERE query ~ 'hypopg_create_index'",
    );
    expect(rowCount).toBe(mode === 'with' ? 1 : 0);
  });
});

test.each([
  [`${orders} customer_id = 7`, 'Reads all 120,000 rows of orders to return 12.'],
  ['DELETE FROM orders WHERE customer_id = 7', 'Reads all 120,000 rows of orders to change 12.'],
  [
    'SELECT (SELECT count(*) FROM books WHERE author_id = a.id) FROM authors a',
    'Reads all 150,000 rows of books, 50 times.',
  ],
  ['SELECT * FROM orders ORDER BY total', 'Sorts about 120,000 rows to return 12.'],
  [
    `${orders} id = 7`,
    'The plan is cheap, so the time went elsewhere, such as a lock, a trigger or a function.',
  ],
])('the note on %s is %j', async (text, note) => {
  expect((await planOf('pg', client, text)).note).toBe(note);
});

test('a plan is a tree with its costly step marked, and holds no value', async () => {
  const text = `SELECT a.name FROM authors a JOIN books b ON b.author_id = a.id AND b.title > a.name || 'canary'
    WHERE a.name = $1 ORDER BY b.title = 'canary'`;
  const plan = await planOf('pg', client, text, ['canary']);
  expect(plan.text.replace(/ {2}\(cost .*?\)/g, '').split('\n')).toEqual([
    'Sort  Sort Key: ((b.title = ?::text))',
    expect.stringMatching(/^ {2}Hash Join {2}Hash Cond: \(b\.author_id = a\.id\) {2}Join Filter: .*\?::text/),
    '    Seq Scan on books b ◀',
    '    Hash',
    '      Seq Scan on authors a  Filter: (a.name = ?::text)',
  ]);
});

test('neither the name of a partition nor an estimate gives a value away', async () => {
  const text = 'SELECT * FROM events, generate_series(1, 7355608) WHERE region = $1';
  const plan = await planOf('pg', client, text, ['canary']);
  expect(plan.text).toContain('a partition of events');
  expect(JSON.stringify(plan)).not.toMatch(/canary|7,?355,?608/);
});
