import { untraced } from '@acme/core';
import type { Driver } from '../loading/library.ts';
import { isThenable } from '../run-in-span.ts';
import { askQuery } from './ask-query.ts';
import { isObject, type Method } from './untyped.ts';

export interface Promised {
  /** Nothing for a call that is not to be recorded. */
  readonly text: unknown;
  readonly values?: unknown;
  readonly connection: unknown;
}

/** Wraps a method that promises a query's result. What it does to get that, such as an HTTP call, is not the app's. */
export function promisedQuery(
  driver: Driver,
  read: (self: unknown, args: unknown[]) => Promised,
  countRows: (result: unknown) => number,
): (original: Method) => Method {
  return (original) =>
    function wrapper(...args) {
      const { text, values, connection } = read(this, args);
      if (typeof text !== 'string') return original.apply(this, args);
      const span = askQuery(driver, text, values, wrapper);
      if (isObject(connection)) span.connection = connection;
      span.begin();
      const succeed = (result: unknown): unknown => {
        span.rows = countRows(result);
        span.end();
        return result;
      };
      const fail = (error: unknown): never => {
        span.fail(error);
        throw error;
      };
      try {
        const result = untraced(() => original.apply(this, args));
        return isThenable(result) ? result.then(succeed, fail) : succeed(result);
      } catch (error) {
        return fail(error);
      }
    };
}
