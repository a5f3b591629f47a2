// better-sqlite3 and `node:sqlite` have the same synchronous methods.
import type { ConnectionReader, QuerySpan } from '@acme/core';
import type { Driver } from '../loading/library.ts';
import { removeFrame } from '../loading/remove-frame.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { askQuery } from './ask-query.ts';
import { callMethod, isFunction, isObject, type Method, property } from './untyped.ts';

export interface Statement {
  run: Method;
  get: Method;
  all: Method;
  iterate?: Method;
}

type TextOf = (self: unknown, args: unknown[]) => unknown;

const iterations = new WeakMap<object, QuerySpan>();
const patchedIterators = new WeakSet<object>();
/** A statement of `node:sqlite` does not say whose it is. */
const databases = new WeakMap<object, unknown>();

function databaseOf(self: unknown): unknown {
  if (isFunction(property(self, 'prepare'))) return self;
  return (
    (isObject(self) && databases.get(self)) || property(self, 'database') || property(self, 'db') || self
  );
}

function recorded(driver: Driver, textOf: TextOf, finish: (span: QuerySpan, result: unknown) => void) {
  return (original: Method): Method =>
    function wrapper(...args) {
      const text = textOf(this, args);
      if (typeof text !== 'string') return original.apply(this, args);
      const span = askQuery(driver, text, args[0] === text ? undefined : args, wrapper);
      span.isSynchronous = true;
      span.connection = Object(databaseOf(this));
      span.begin();
      try {
        const result = original.apply(this, args);
        finish(span, result);
        return result;
      } catch (error) {
        span.fail(removeFrame(error, wrapper));
        throw error;
      }
    };
}

function endingWith(countRows: (result: unknown) => number) {
  return (span: QuerySpan, result: unknown): void => {
    span.rows = countRows(result);
    span.end();
  };
}

/** Wraps an iterator's `next` or `return`. */
function stepping(original: Method): Method {
  return function next(...args) {
    const span = isObject(this) ? iterations.get(this) : undefined;
    if (!span) return original.apply(this, args);
    span.resume();
    try {
      const step = original.apply(this, args);
      if (property(step, 'done')) span.end();
      else span.rows++;
      return step;
    } catch (error) {
      span.fail(removeFrame(error, next));
      throw error;
    } finally {
      span.pause();
    }
  };
}

function followIterator(span: QuerySpan, iterator: unknown): void {
  if (!isObject(iterator)) return;
  span.pause();
  iterations.set(iterator, span);
  const prototype: { next: Method; return: Method } = Object.getPrototypeOf(iterator);
  if (patchedIterators.has(prototype)) return;
  patchedIterators.add(prototype);
  wrapMethod(prototype, 'next', stepping);
  wrapMethod(prototype, 'return', stepping);
}

export const connections: ConnectionReader = {
  // Only better-sqlite3 names its file, and every database in memory has the same name.
  databaseOf: (database) => (property(database, 'memory') === false ? property(database, 'name') : database),
  // better-sqlite3's `open` is a flag, and that of `node:sqlite` a method.
  isClosed: (database) => property(database, 'open') === false || property(database, 'isOpen') === false,
};

export const runnerFor: Driver['runnerFor'] = (handle) =>
  isFunction(handle.prepare) && isFunction(handle.exec) && !isFunction(handle.query)
    ? (sql) => callMethod(callMethod(handle, 'prepare', sql), 'all')
    : undefined;

export function patchStatements(driver: Driver, prototype: Statement, textOf: TextOf): void {
  const changed = endingWith((result) => Number(property(result, 'changes')) || 0);
  const found = endingWith((row) => (row === undefined ? 0 : 1));
  const listed = endingWith((rows) => (Array.isArray(rows) ? rows.length : 0));
  wrapMethod(prototype, 'run', recorded(driver, textOf, changed));
  wrapMethod(prototype, 'get', recorded(driver, textOf, found));
  wrapMethod(prototype, 'all', recorded(driver, textOf, listed));
  if (prototype.iterate) wrapMethod(prototype, 'iterate', recorded(driver, textOf, followIterator));
}

export function patchDatabase(driver: Driver, prototype: { exec: Method; prepare: Method }): void {
  wrapMethod(
    prototype,
    'exec',
    recorded(
      driver,
      (_database, args) => args[0],
      (span) => span.end(),
    ),
  );
  // SQLite finds a missing table or bad syntax here, where other databases fail the query.
  wrapMethod(
    prototype,
    'prepare',
    (original) =>
      function prepare(...args) {
        try {
          const statement = original.apply(this, args);
          if (isObject(statement) && !('database' in statement)) databases.set(statement, this);
          return statement;
        } catch (error) {
          const [text] = args;
          removeFrame(error, prepare);
          if (typeof text === 'string') askQuery(driver, text, undefined, prepare).begin().fail(error);
          throw error;
        }
      },
  );
}
