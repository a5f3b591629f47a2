import { captureQueries, configure } from '@acme/otel-register/testing';
import { expect, onTestFinished, test } from 'vitest';
import { failure } from './failure.ts';
import { allUsers, inTurn, pool, populate } from './shop.ts';

const VALID = {
  toRunQueries: [1],
  toLoadTables: [],
  toInsertInto: [],
  toUpdateTables: [],
  toDeleteFrom: [],
  toRepeatQueries: [],
  toRunConstantQueries: [{ populate }],
  toRunTransactions: [],
  toCommit: [],
  toRollBack: [],
  toRunCacheCommands: [0],
  toCreateRow: [pool, 'users'],
  toCreateRows: [pool, { users: 1 }],
};

test.each(Object.entries(VALID))("%s rethrows the block's own error", async (matcher, args) => {
  const error = new RangeError('mine');
  const block = () => allUsers().then(() => Promise.reject(error));
  await expect(expect(block)[matcher](...args)).rejects.toBe(error);
  await expect(expect(block).not[matcher](...args)).rejects.toBe(error);
});

const rows = (options) => [pool, { users: 2 }, options];

test.each([
  ...[-1, 1.5, '2', Number.NaN, undefined, null, {}, { atMost: undefined }].map((count) => [
    'toRunQueries',
    [count],
    'the count must be a whole number, 0 or more',
  ]),
  ['toRunQueries', [{ atmost: 1 }], 'Did you mean "atMost"?'],
  ['toRunQueries', [{ atMost: -1 }], '"atMost" must be a whole number'],
  ['toRunQueries', [{ atLeast: 3, atMost: 2 }], 'can never hold'],
  ['toRunQueries', [0, { tabel: 'users' }], 'there is no option "tabel". Did you mean "table"?'],
  ['toRunQueries', [0, { kind: 'select' }], '"kind" must be one of load, insert'],
  ['toRunQueries', [0, { operation: 'SELCT' }], '"operation" must be the verb of a statement'],
  ['toRunQueries', [0, { matching: async () => false }], 'must not be an async function'],
  ['toRunQueries', [0, { table: 'invoices' }], 'the database has no table "invoices".'],
  ['toRunQueries', [1, {}, {}], 'it takes at most 2 arguments, but got 3.'],
  ['toLoadTables', [{ usres: 0 }], 'the database has no table "usres". Did you mean "users"?'],
  ['toLoadTables', [{ users: 1, only: true }], 'options are the second argument'],
  ['toLoadTables', [{}], 'would always hold'],
  ['toInsertInto', [{ users: 'one' }], 'the count of "users" must be'],
  ['toDeleteFrom', [undefined, { only: true }], '"only" needs the tables'],
  ['toRepeatQueries', [{ threshold: 1 }], '"threshold" must be a whole number, 2 or more'],
  ['toRepeatQueries', [{ table: 'user' }], 'Did you mean "users"?'],
  ['toRunConstantQueries', [], 'it needs "populate"'],
  ['toRunConstantQueries', [{ populate, sizes: [3, 3] }], 'two or more rising numbers'],
  ['toCommit', [true], 'the count must be'],
  ['toRunCacheCommands', [0], 'no Redis client is instrumented'],
  ['toCreateRow', ['users'], '"table" must be a non-empty string'],
  ['toCreateRow', [{}, 'users'], 'but got an object that runs no SQL'],
  ['toCreateRow', [() => 'ok', 'users'], 'must answer a query with its rows'],
  ['toCreateRow', [pool, 'usres'], 'the database has no table "usres". Did you mean "users"?'],
  ['toCreateRow', [pool, 'never_used'], 'never_used has no primary key'],
  ['toCreateRow', [pool, 'users', { atributes: {} }], 'Did you mean "attributes"?'],
  [
    'toCreateRow',
    [pool, 'users', { attributes: { nmae: 'A' } }],
    'which users does not have. Did you mean "name"?',
  ],
  ['toCreateRow', [pool, 'users', { where: { id: undefined } }], '"where" has undefined for "id"'],
  ['toCreateRow', [pool, 'users', { strategy: 'uuid' }], '"strategy" must be one of keys, id, timestamp'],
  ['toCreateRow', [pool, 'users', { strategy: 'id', idColumn: 'name' }], 'needs a rising integer'],
  ['toCreateRow', [pool, 'users', { strategy: 'timestamp' }], 'names the column "created_at"'],
  ['toCreateRows', rows({ attributes: { users: [{ name: 'A' }] } }), 'has 1 for 2 new rows in users'],
  ['toCreateRows', rows({ attributes: { usres: [{}, {}] } }), '"usres"'],
  ['toInsertInto', ['users', { exists: true }], 'there is no option "exists"'],
  ['toLoadTables', [{ exists: true }], 'options are the second argument'],
  ['toCreateRow', [pool, 'users', { computed: { name: () => 1 } }], 'is a column of users'],
  ['toCreateRow', [pool, 'users', { computed: { age: 1 } }], '"computed.age" must be a function'],
  ['toCreateRows', [pool, { users: [] }], 'one scope or more'],
  ['toCreateRows', [pool, { users: [{ count: 1 }] }], 'needs "where", and "count" or "attributes"'],
  ['toCreateRows', [pool, { users: [{ where: { id: 1 }, cont: 1 }] }], 'Did you mean "count"?'],
  ['toCreateRows', [pool, { users: [{ where: { id: 1 }, count: 1 }] }, { attributes: {} }], 'in each scope'],
  ['toCreateRows', [pool, {}], 'would always hold'],
])('%s, case %#, is refused with and without not', async (matcher, args, text) => {
  for (const expectation of [() => expect(allUsers), () => expect(allUsers).not]) {
    const message = await failure(expectation()[matcher](...args));
    expect(message).toMatch(new RegExp(`^${matcher}: `));
    expect(message).toContain(text);
  }
});

test('a promise in place of the block is refused', async () => {
  const started = allUsers();
  expect(await failure(expect(started).toRunQueries(0))).toContain('needs a function to run');
  expect(await failure(captureQueries(started))).toContain('captureQueries: it needs a function');
  await started;
});

test('a matcher that must run the block refuses a capture', async () => {
  const capture = await captureQueries(allUsers);
  expect(await failure(expect(capture).not.toCreateRow(pool, 'users'))).toContain('not a capture');
});

test('a table that no statement has named is looked up, uncounted', async () => {
  await inTurn("DO $$ BEGIN EXECUTE 'CREATE TABLE unnamed (id int)'; END $$");
  await expect(() => expect(allUsers).not.toLoadTables('unnamed')).toRunQueries(1, { housekeeping: true });
});

test('a statement that failed does not make its table known', async () => {
  const block = () => inTurn('SELECT * FROM absent');
  expect(await failure(expect(block).toLoadTables({ absent: 1 }))).toContain('no table "absent"');
  onTestFinished(configure({ knownTables: ['absent'] }));
  await expect(block).toLoadTables({ absent: 1 });
});

test('configure refuses a misspelt setting', () => {
  expect(() => configure({ stratgy: 'id' })).toThrow('configure: there is no option "stratgy". Did you mean');
});
