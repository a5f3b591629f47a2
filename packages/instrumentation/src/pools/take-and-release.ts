import { nowMs, scopeOf, UNKNOWN_ORIGIN } from '@acme/core';
import { isObject, type Method } from '../drivers/untyped.ts';
import { noteGrant, noteRelease } from './ledger.ts';

/** Call it as the app asks a pool for a connection, and what it returns with the connection, if one comes. */
export function askPool(pool: unknown, origin = UNKNOWN_ORIGIN): (connection?: unknown) => void {
  const taker = { scope: scopeOf(), origin };
  const askedMs = nowMs();
  return (connection) => {
    if (isObject(pool)) noteGrant(pool, isObject(connection) ? connection : undefined, taker, askedMs);
  };
}

/** Gives a promise to use in place of the pool's. A second reaction on that one would cut the async stack. */
export function whenGranted(
  connection: Promise<unknown>,
  grant: ReturnType<typeof askPool>,
): Promise<unknown> {
  return connection.then(
    (granted) => {
      grant(granted);
      return granted;
    },
    (error) => {
      grant();
      throw error;
    },
  );
}

/** Wraps a pool's method that takes a connection back. */
export function poolRelease(original: Method): Method {
  return function (...args) {
    noteRelease(args[0]);
    return original.apply(this, args);
  };
}
