// Ways in which a test could pass without having checked what it says.
import { configure } from '@acme/otel-register/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failure } from './failure.ts';
import { allUsers, listSlowly, pool, populate } from './shop.ts';

const run = (sql: string) => () => pool.query(sql);
const addUser = run("INSERT INTO users (name) VALUES ('Ada' || random())");

describe('what counts as a load', () => {
  async function checkEach() {
    for (const { id } of await allUsers())
      await pool.query('SELECT 1 FROM addresses WHERE user_id = $1 LIMIT 1', [id]);
  }
  const join = run(
    'SELECT (SELECT count(*) FROM never_used) FROM users u JOIN addresses a ON a.user_id = u.id',
  );

  test('an existence check does where it is asked for', async () => {
    await expect(checkEach).toLoadTables({ users: 1 }, { only: true });
    const strict = expect(checkEach).toLoadTables({ users: 1 }, { only: true, exists: true });
    expect(await failure(strict)).toContain('addresses: expected 0, got 4 (+4)');
    const exists = run('SELECT EXISTS (SELECT 1 FROM users)');
    expect(await failure(expect(exists).not.toLoadTables(undefined, { exists: true }))).toContain(
      'users: expected 0',
    );
  });

  test('a joined table does unless that is turned off', async () => {
    await expect(join).toLoadTables({ users: 1, addresses: 1, never_used: 1 });
    await expect(join).toLoadTables({ users: 1 }, { only: true, joins: false });
  });

  test('configure sets both rules, and an option wins over it', async () => {
    onTestFinished(configure({ exists: true, joins: false }));
    await expect(checkEach).toLoadTables({ addresses: 4 });
    await expect(checkEach).toLoadTables({ addresses: 0 }, { exists: false });
    await expect(join).toLoadTables({ addresses: 0 });
  });
});

test('each write in a WITH clause counts, once', async () => {
  const move = run(`
    WITH gone AS (DELETE FROM addresses WHERE user_id IN (1, 2) RETURNING id),
      renamed AS MATERIALIZED (UPDATE users SET name = name)
    INSERT INTO never_used SELECT id FROM gone`);
  await expect(move).toDeleteFrom({ addresses: 1 }, { only: true });
  await expect(move).toUpdateTables({ users: 1 }, { only: true });
  await expect(move).toInsertInto({ never_used: 1 }, { only: true });
  await expect(move).toRunQueries(1, { kind: 'delete' });
  await expect(run('WITH gone AS (DELETE FROM users RETURNING id) SELECT * FROM gone')).toDeleteFrom({
    users: 1,
  });
});

test('a matcher cannot be an asymmetric one, which would not wait for it', () => {
  expect(() => expect(() => {}).toEqual(expect.not.toRunQueries(0))).toThrow(
    'cannot be an asymmetric matcher',
  );
});

test.each([
  ['returns nothing', () => void listSlowly()],
  ['returns a list of promises', () => [listSlowly()]],
])('a block that %s has all its queries counted', async (_, block) => {
  await expect(block).toLoadTables({ users: 1, addresses: 4 });
});

test('a generator is no block', async () => {
  async function* stream() {
    yield await allUsers();
  }
  expect(await failure(expect(stream).not.toRepeatQueries())).toContain('iterates over it');
});

test('a block that never reaches the database is not constant', async () => {
  expect(await failure(expect(() => 404).toRunConstantQueries({ populate }))).toContain(
    'no query at any size',
  );
});

test.each([
  [async () => true, 'a promise'],
  [(name: string) => name.match(/Ada/), "[ 'Ada'"],
])('a predicate that could match no row is refused: %s', async (name, given) => {
  const assertion = expect(addUser).not.toCreateRow(pool, 'users', { attributes: { name } });
  expect(await failure(assertion)).toContain(`must return true or false, but gave ${given}`);
});

test('a function that gives no attributes is refused', async () => {
  const assertion = expect(addUser).toCreateRow(pool, 'users', { attributes: () => ({}) });
  expect(await failure(assertion)).toContain('must return values by column');
});
