import '@acme/otel-register/vitest';
import { captureQueries } from '@acme/otel-register/testing';
import Redis from 'ioredis';
import { createClient } from 'redis';
import { afterAll, describe, expect, test } from 'vitest';
import { lineOf } from '../drivers/lines.ts';
import { startRedis } from '../support/redis.ts';
import { failure } from './failure.ts';

const server = await startRedis();
const clients = { ioredis: new Redis(server.url), redis: await createClient({ url: server.url }).connect() };
afterAll(async () => {
  await Promise.all(Object.values(clients).map((client) => client.quit()));
  await server.stop();
});
const site = (mark) => `test/matchers/cache.test.ts:${lineOf(new URL(import.meta.url), mark)}`;

describe.each(Object.entries(clients))('toRunCacheCommands with %s', (_, client) => {
  async function block() {
    await client.set('a', 'secret'); // set
    for (const key of ['a', 'b', 'c']) await client.get(key); // get
  }

  test('passes, by filter too', async () => {
    await expect(block).toRunCacheCommands(4);
    await expect(block).toRunCacheCommands(3, { operation: 'get' });
    await expect(block).toRunCacheCommands(2, { hit: false });
    await expect(block).toRunCacheCommands(1, { matching: /^SET/ });
    await expect(block).not.toRunCacheCommands({ atMost: 3 });
  });

  test('counts a MULTI as one trip, also beside another', async () => {
    const multi = () => client.multi().set('a', '1').get('a').exec();
    await expect(() => Promise.all([multi(), multi()])).toRunCacheCommands(2);
    expect(await failure(expect(multi).toRunCacheCommands(0))).toContain('SET, GET (in one trip)');
  });

  test('fails with the trips by line', async () => {
    expect(await failure(expect(block).toRunCacheCommands(1, { operation: 'GET' }))).toBe(
      `Expected the block to make 1 trip to Redis for GET, but got 3 (+2).

Counted trips:
  2× ${site('get')}  GET (miss)
  1× ${site('get')}  GET (hit)

Other trips:
  1× ${site('set')}  SET`,
    );
    expect(await failure(expect(() => {}).not.toRunCacheCommands(0))).toBe(
      'Expected the block not to make 0 trips to Redis, but got 0.\n\nThe block sent no command.',
    );
  });

  test('is captured without a database', async () => {
    const { operations } = await captureQueries(() => client.get('b'));
    expect(operations).toMatchObject([{ kind: 'cache', operation: 'GET', hit: false }]);
  });
});

test.each([
  ['toRunQueries', 0],
  ['toLoadTables', undefined],
  ['toRepeatQueries', undefined],
  ['toRunConstantQueries', { populate() {} }],
  ['toCommit', undefined],
])('with no driver loaded, %s fails and says why', async (matcher, argument) => {
  const text = `${matcher}: no database driver is instrumented, so queries cannot be seen.`;
  expect(await failure(expect(() => {})[matcher](argument))).toContain(text);
  expect(await failure(expect(() => {}).not[matcher](argument))).toContain(text);
});

test('a misspelt command is refused, because none of it would ever be counted', async () => {
  expect(await failure(expect(() => {}).toRunCacheCommands(0, { operation: 'hgetal' }))).toContain(
    'Redis has no command "HGETAL". Did you mean "HGETALL"?',
  );
  await expect(() => {}).toRunCacheCommands(0, { operation: ['hgetall', 'json.get'] });
});
