// A pool calls a waiting caller back from whoever releases a connection: in that one's context, and on
// that one's stack. These wrappers carry the caller across the wait.

import { currentCaller, originOfTaking, runAsCaller } from '@acme/call-sites';
import { nowMs, type QuerySpan } from '@acme/core';
import { askQuery } from '../drivers/ask-query.ts';
import { callWatchingPromise } from '../drivers/own-promise.ts';
import { isFunction, isObject, type Method, textIn, valuesIn } from '../drivers/untyped.ts';
import type { Driver } from '../loading/library.ts';
import { shortLived } from '../short-lived.ts';
import { noteGrant } from './ledger.ts';
import { askPool } from './take-and-release.ts';

interface PoolQuery {
  readonly span: QuerySpan;
  /** False where the pool runs none of the app's code for it. */
  readonly needsContext: boolean;
}

const WAITING = Symbol('acme-otel.waiting');

// Each of these passes a value down one synchronous call.
/** From the pool's query method to its request for a connection. */
let awaitingConnection: PoolQuery | undefined;
/** From the pool's callback to the connection's query method. */
let granted: PoolQuery | undefined;

/** Wraps a pool's method that gets a connection and runs one query on it. */
export function poolQuery(
  driver: Driver,
  textProperty: string,
  needsContext?: (pool: unknown, args: unknown[]) => boolean,
): (original: Method) => Method {
  return (original) =>
    function query(...args) {
      const text = textIn(args[0], textProperty);
      awaitingConnection =
        text === undefined
          ? undefined
          : {
              span: askQuery(driver, text, valuesIn(args), query),
              needsContext: needsContext?.(this, args) ?? true,
            };
      try {
        return original.apply(this, args);
      } finally {
        awaitingConnection = undefined;
      }
    };
}

/** Wraps a pool's method that hands a connection to a callback, or else promises one. */
export function poolConnect(original: Method): Method {
  return function connect(...args) {
    const query = awaitingConnection;
    awaitingConnection = undefined;
    const callback = args[0];
    const pool = this;
    // mysql2 asks again for a waiter whose connection was destroyed.
    if (!isObject(pool) || ('ending' in pool && pool.ending) || (isFunction(callback) && WAITING in callback))
      return original.apply(this, args);
    const grant = query ? undefined : askPool(pool, originOfTaking(connect));
    if (!isFunction(callback))
      return callWatchingPromise(pool, 'Promise', original, args, (_error, connection) =>
        grant?.(connection),
      );
    const caller = query?.needsContext === false ? undefined : currentCaller();
    const askedMs = nowMs();
    const waiting = shortLived(function (this: unknown, ...results: unknown[]) {
      const connection = !results[0] && isObject(results[1]) ? results[1] : undefined;
      if (query) noteGrant(pool, connection, query.span, askedMs);
      else grant?.(connection);
      granted = results[0] ? undefined : query;
      try {
        return caller ? runAsCaller(caller, callback, this, results) : callback.apply(this, results);
      } finally {
        granted = undefined;
      }
    });
    args[0] = '_connectionQueue' in pool ? Object.assign(waiting, { [WAITING]: true }) : waiting;
    return original.apply(this, args);
  };
}

/** The query that a pool is passing to a connection right now, if it is. */
export function takePoolQuery(): PoolQuery | undefined {
  const query = granted;
  granted = undefined;
  return query;
}
