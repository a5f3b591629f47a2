// A pool calls a waiting caller back from whoever releases a connection: in that one's context, and on
// that one's stack. These wrappers carry the caller across the wait.

import { currentCaller, runAsCaller } from '@acme/call-sites';
import type { QuerySpan } from '@acme/core';
import type { Driver } from '../loading/library.ts';
import { shortLived } from '../short-lived.ts';
import { askQuery } from './ask-query.ts';
import { isFunction, type Method, textIn, valuesIn } from './untyped.ts';

interface PoolQuery {
  readonly span: QuerySpan;
  /** False where the pool runs none of the app's code for it. */
  readonly needsContext: boolean;
}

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

/** Wraps a pool's method that hands a connection to a callback. */
export function poolConnect(original: Method): Method {
  return function (...args) {
    const query = awaitingConnection;
    awaitingConnection = undefined;
    const [callback] = args;
    if (isFunction(callback)) {
      const caller = query?.needsContext === false ? undefined : currentCaller();
      args[0] = shortLived(function (this: unknown, ...results: unknown[]) {
        granted = results[0] ? undefined : query;
        try {
          return caller ? runAsCaller(caller, callback, this, results) : callback.apply(this, results);
        } finally {
          granted = undefined;
        }
      });
    }
    return original.apply(this, args);
  };
}

/** The query that a pool is passing to a connection right now, if it is. */
export function takePoolQuery(): PoolQuery | undefined {
  const query = granted;
  granted = undefined;
  return query;
}
