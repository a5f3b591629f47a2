import { activeContext, bindContext, type QuerySpan } from '@acme/core';
import type { Driver } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { askQuery } from './ask-query.ts';
import { callMethod, isFunction, isObject, type Method, property } from './untyped.ts';

const RUNNING = ['run', 'get', 'all', 'each'] as const;
type Name = (typeof RUNNING)[number] | 'exec';

interface Exports {
  Database: { prototype: Record<Name | 'prepare', Method> };
  Statement: { prototype: Record<Exclude<Name, 'exec'>, Method> };
}

/** A statement does not say whose it is. */
const databases = new WeakMap<object, object>();
/** The database's methods run a statement's, within one synchronous call. */
let isInDatabaseMethod = false;

/** What the driver does with an error that has no callback. */
function emitError(this: unknown, error: unknown): void {
  if (error && !(isObject(this) && callMethod(this, 'emit', 'error', error))) throw error;
}

function rowsOf(name: Name, statement: unknown, result: unknown): number {
  if (name === 'run') return Number(property(statement, 'changes')) || 0;
  if (name === 'each') return Number(result) || 0;
  return Array.isArray(result) ? result.length : Number(result !== undefined);
}

/** Puts callbacks that end the span in place of the app's. `each` has one for rows, and one for its end. */
function followCallbacks(name: Name, args: unknown[], span: QuerySpan): unknown[] {
  const context = activeContext();
  const given = args.slice(args.findLastIndex((arg) => !isFunction(arg)) + 1).filter(isFunction);
  const values = args.slice(0, args.length - given.length);
  const [first = emitError, second] = given;
  span.values = values.length === 1 && isObject(values[0]) ? values[0] : values;
  const onEnd = bindContext(context, function (this: unknown, ...results: unknown[]) {
    if (results[0]) span.fail(results[0]);
    span.rows = rowsOf(name, this, results[1]);
    span.end();
    if (name !== 'each') return first.apply(this, results);
    // An error in preparing goes to the last callback that the app gave.
    return (second ?? (results[0] ? first : undefined))?.apply(this, results);
  });
  if (name !== 'each') return [...values, onEnd];
  const onRow = bindContext(context, function (this: unknown, ...results: unknown[]) {
    if (results[0]) span.fail(results[0]);
    return first.apply(this, results);
  });
  return [...values, onRow, onEnd];
}

function recorded(name: Name, isOfDatabase: boolean) {
  return (original: Method): Method =>
    function wrapper(...args) {
      const text = isOfDatabase ? args[0] : property(this, 'sql');
      if (isInDatabaseMethod || typeof text !== 'string' || !isObject(this))
        return original.apply(this, args);
      const span = askQuery(sqlite3, text, undefined, wrapper);
      span.connection = isOfDatabase ? this : databases.get(this);
      // `exec` takes its callback second, also after an `undefined`.
      const rest = name === 'exec' ? args.slice(1, 2).filter(isFunction) : args.slice(isOfDatabase ? 1 : 0);
      const followed = followCallbacks(name, rest, span.begin());
      isInDatabaseMethod = isOfDatabase;
      try {
        return original.apply(this, isOfDatabase ? [text, ...followed] : followed);
      } catch (error) {
        span.fail(error);
        throw error;
      } finally {
        isInDatabaseMethod = false;
      }
    };
}

function patch({ Database, Statement }: Exports): void {
  for (const name of [...RUNNING, 'exec'] as const)
    wrapMethod(Database.prototype, name, recorded(name, true));
  for (const name of RUNNING) wrapMethod(Statement.prototype, name, recorded(name, false));
  wrapMethod(
    Database.prototype,
    'prepare',
    (original) =>
      function (this: unknown, ...args) {
        const statement = original.apply(
          this,
          args.map((arg) => (isFunction(arg) ? bindContext(activeContext(), arg) : arg)),
        );
        if (isObject(statement) && isObject(this)) databases.set(statement, this);
        return statement;
      },
  );
}

export const sqlite3: Driver = {
  name: 'sqlite3',
  kind: 'driver',
  dialect: 'sqlite',
  majors: [6],
  runnerFor: (handle) =>
    isFunction(handle.serialize) && isFunction(handle.all)
      ? (sql) =>
          new Promise((resolve, reject) =>
            callMethod(handle, 'all', sql, (error: unknown, rows: unknown) =>
              error ? reject(error) : resolve(rows),
            ),
          )
      : undefined,
  connections: {
    databaseOf: (database) =>
      property(database, 'filename') === ':memory:' ? database : property(database, 'filename'),
    isClosed: (database) => property(database, 'open') === false,
  },
  files: { 'sqlite3/lib/sqlite3.js': patch },
};
