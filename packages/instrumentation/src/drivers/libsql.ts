// The embedded store runs on this driver too. It prepares its statements untraced, so they are never followed.
import { activeContext, isUntraced } from '@acme/core';
import type { Driver } from '../loading/library.ts';
import { patchLate } from '../loading/patch.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { promisedQuery } from './promised-query.ts';
import { connections, patchDatabase, patchStatements, runnerFor, type Statement } from './sqlite-methods.ts';
import { callMethod, isObject, type Method, property } from './untyped.ts';

type Database = { prototype: { exec: Method; prepare: Method } };

/** A statement says neither what it is nor whose. */
const prepared = new WeakMap<object, { text: unknown; connection: unknown }>();
const patched = new WeakSet<object>();
/** `all` goes through `iterate`. */
let isInAll = false;

const preparedOf = (statement: unknown) =>
  isObject(statement) && !isInAll && !isUntraced(activeContext()) ? prepared.get(statement) : undefined;

/** The driver's iterators share no prototype, and cannot tell that a loop was left. */
class Rows {
  constructor(private readonly rows: unknown) {}

  next(): unknown {
    return callMethod(this.rows, 'next');
  }

  return(value?: unknown): unknown {
    return { done: true, value };
  }

  [Symbol.iterator](): this {
    return this;
  }
}

function patchSynchronous(prototype: Required<Statement>): void {
  const { all, iterate } = prototype;
  wrapMethod(
    prototype,
    'iterate',
    () =>
      function (this: unknown, ...args) {
        const rows = iterate.apply(this, args);
        return preparedOf(this) ? new Rows(rows) : rows;
      },
  );
  wrapMethod(
    prototype,
    'all',
    () =>
      function (this: unknown, ...args) {
        isInAll = true;
        try {
          return all.apply(this, args);
        } finally {
          isInAll = false;
        }
      },
  );
  patchStatements(libsql, prototype, (statement) => preparedOf(statement)?.text);
}

function patchPromised(prototype: Required<Statement>): void {
  const countRows = (result: unknown): number =>
    Array.isArray(result) ? result.length : Number(property(result, 'changes') ?? result !== undefined);
  const read = (statement: unknown, values: unknown[]) => ({
    text: undefined,
    connection: undefined,
    ...preparedOf(statement),
    values,
  });
  for (const name of ['run', 'get', 'all', 'iterate'] as const)
    wrapMethod(prototype, name, promisedQuery(libsql, read, countRows));
}

function notingText(patch: (prototype: Required<Statement>) => void): (original: Method) => Method {
  return (original) =>
    function (...args) {
      const result = original.apply(this, args);
      if (isUntraced(activeContext())) return result;
      const note = (statement: unknown): unknown => {
        if (!isObject(statement)) return statement;
        prepared.set(statement, { text: args[0], connection: this });
        const prototype = Object.getPrototypeOf(statement);
        if (!patched.has(prototype)) patchLate(libsql, () => patch(prototype));
        patched.add(prototype);
        return statement;
      };
      return result instanceof Promise ? result.then(note) : note(result);
    };
}

export const libsql: Driver = {
  name: 'libsql',
  kind: 'driver',
  dialect: 'sqlite',
  majors: [0],
  runnerFor,
  connections: { ...connections, databaseOf: () => 'libsql' },
  files: {
    'libsql/index.js'({ prototype }: Database) {
      wrapMethod(prototype, 'prepare', notingText(patchSynchronous));
      patchDatabase(libsql, prototype);
    },
    'libsql/promise.js'({ prototype }: Database) {
      wrapMethod(prototype, 'prepare', notingText(patchPromised));
      wrapMethod(
        prototype,
        'exec',
        promisedQuery(
          libsql,
          (connection, [text]) => ({ text, connection }),
          () => 0,
        ),
      );
    },
  },
};
