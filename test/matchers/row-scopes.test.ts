import { expect, test } from 'vitest';
import { failure } from './failure.ts';
import { pool } from './shop.ts';

const move = () =>
  pool.query(
    "INSERT INTO addresses (user_id, city) VALUES (1, 'Rome'), (2, 'Bern'), (2, 'Graz'), (3, 'Town 3')",
  );
const [ofA, ofB] = [{ user_id: 1 }, { user_id: 2 }];

test('each scope has a count and attributes of its own', async () => {
  await expect(move).toCreateRows(pool, {
    users: 0,
    addresses: [
      { where: ofA, count: 1, attributes: { city: 'Rome' } },
      { where: ofB, attributes: [{ city: 'Graz' }, { city: 'Bern' }] },
      { where: { user_id: 4 }, count: 0 },
    ],
  });
});

test('a failure names the scope', async () => {
  const swapped = [
    { where: ofA, count: 2 },
    { where: ofB, count: 1 },
  ];
  expect(await failure(expect(move).toCreateRows(pool, { addresses: swapped }))).toContain(
    'addresses where { user_id: 1 }: expected 2, got 1 (-1)\n  addresses where { user_id: 2 }: expected 1, got 2 (+1)',
  );
  const ofOther = [{ where: ofA, attributes: { city: 'Bern' } }];
  expect(await failure(expect(move).toCreateRows(pool, { addresses: ofOther }))).toContain(
    "city: expected 'Bern', got 'Rome'",
  );
});

test('a scope for all tables narrows each scope of one', async () => {
  await expect(move).toCreateRows(
    pool,
    { addresses: [{ where: ofB, count: 1 }] },
    { where: { city: 'Graz' } },
  );
});

test('a computed value is matched as a column is', async () => {
  const computed = {
    label: ({ user_id, city }) => `${user_id}: ${city}`,
    owner: async ({ user_id }) =>
      (await pool.query('SELECT name FROM users WHERE id = $1', [user_id])).rows[0].name,
  };
  const scopes = [{ where: { owner: 'User 2' }, attributes: [{ label: '2: Bern' }, { label: /Graz/ }] }];
  await expect(move).toCreateRows(
    pool,
    { users: 0, addresses: scopes },
    { computed: { addresses: computed } },
  );
  const wrong = expect(move).toCreateRow(pool, 'addresses', {
    computed,
    where: ofA,
    attributes: { label: 'Rome' },
  });
  expect(await failure(wrong)).toContain("label: expected 'Rome', got '1: Rome'");
});

test('an expected value can be computed from the row', async () => {
  const attributes = ({ user_id }) => ({ city: `Town ${user_id}` });
  await expect(move).toCreateRow(pool, 'addresses', { where: { user_id: 3 }, attributes });
  expect(await failure(expect(move).toCreateRow(pool, 'addresses', { where: ofA, attributes }))).toContain(
    "city: expected 'Town 1', got 'Rome'",
  );
});
