import { captureQueries } from '@acme/otel-register/testing';
import { expect, test } from 'vitest';
import { lineOf } from '../drivers/lines.ts';
import { failure } from './failure.ts';
import { pool } from './shop.ts';

const site = (mark: string) => `test/matchers/callers.test.ts:${lineOf(new URL(import.meta.url), mark)}`;

async function findUser(id: number) {
  return (await pool.query('SELECT name FROM users WHERE id = $1', [id])).rows; // find
}

async function inLoop() {
  for (const id of [1, 2, 3]) await findUser(id); // loop
}

test('one query from two callers is no repeat', async () => {
  async function twice() {
    await findUser(1); // first
    await findUser(2); // second
  }
  await expect(twice).not.toRepeatQueries();
  const message = await failure(expect(twice).toRunQueries(1));
  for (const mark of ['first', 'second']) expect(message).toContain(`1× ${site('find')} < ${site(mark)}`);
});

test('two turns of a loop of callbacks are a repeat', async () => {
  await expect(
    () =>
      new Promise((done) => {
        const next = (id: number) =>
          id > 2 ? done(id) : pool.query('SELECT $1::int', [id], () => next(id + 1));
        next(1);
      }),
  ).toRepeatQueries();
});

test('a captured query has its callers', async () => {
  const { queries } = await captureQueries(inLoop);
  expect(queries.map(({ callSite, callers }) => [callSite, callers[0]])).toEqual(
    Array(3).fill([site('find'), site('loop')]),
  );
});

test('a failure shows the callers that lead to the loop', async () => {
  const chain = `Callers, outwards:\n  3× ${site('find')} < ${site('loop')}`;
  expect(await failure(expect(inLoop).not.toRepeatQueries())).toContain(chain);
  expect(await failure(expect(inLoop).toRunQueries(1))).toContain(chain);
  expect(await failure(expect(inLoop).not.toLoadTables())).toContain(chain);
});
