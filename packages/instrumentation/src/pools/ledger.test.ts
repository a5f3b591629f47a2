import { setTimeout as sleep } from 'node:timers/promises';
import { JobSpan, nowMs, sendSpansTo, UNKNOWN_ORIGIN } from '@acme/core';
import { expect, test } from 'vitest';
import { noteGrant, noteRelease } from './ledger.ts';

const takerNamed = (name: string) => ({ scope: new JobSpan(name, ''), origin: UNKNOWN_ORIGIN });

/** Enough of them to make the ledger drop the free ones from its list, more than once. */
function openAndCloseMany(pool: object) {
  for (let count = 0; count < 200; count++) {
    const connection = {};
    noteGrant(pool, connection, takerNamed('brief'), nowMs());
    noteRelease(connection);
  }
}

/** Lets a wait that began at `askedMs` time out, and returns who is blamed. */
function blamedSince(pool: object, askedMs: number) {
  let blamed: string | undefined;
  const recorder = {
    onStart() {},
    onEnd() {},
    onPoolWait(scope, startMs, endMs, holders) {
      blamed = holders.holderDuring(scope, startMs, endMs)?.scope.location;
    },
  };
  sendSpansTo(() => ({ recorder }));
  noteGrant(pool, undefined, takerNamed('waiter'), askedMs);
  sendSpansTo(() => ({}));
  return blamed;
}

test('a holder is still known after many connections have come and gone', async () => {
  const pool = {};
  noteGrant(pool, {}, takerNamed('holder'), nowMs());
  openAndCloseMany(pool);
  const askedMs = nowMs();
  await sleep(5);
  expect(blamedSince(pool, askedMs)).toBe('holder');
});

test('so is one that let go during the wait', async () => {
  const [pool, connection] = [{}, {}];
  noteGrant(pool, connection, takerNamed('holder'), nowMs());
  const askedMs = nowMs();
  await sleep(300);
  noteRelease(connection);
  openAndCloseMany(pool);
  expect(blamedSince(pool, askedMs)).toBe('holder');
});

test('a connection that was free meanwhile is followed again', async () => {
  const [pool, connection] = [{}, {}];
  noteGrant(pool, connection, takerNamed('earlier'), nowMs());
  noteRelease(connection);
  openAndCloseMany(pool);
  noteGrant(pool, connection, takerNamed('holder'), nowMs());
  const askedMs = nowMs();
  await sleep(5);
  expect(blamedSince(pool, askedMs)).toBe('holder');
});
