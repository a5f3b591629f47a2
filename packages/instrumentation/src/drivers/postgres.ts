// postgres.js is an ES module and exports no class, but each query is an instance of its subclass of Promise.
import { activeContext, bindContext } from '@acme/core';
import type { Driver } from '../loading/library.ts';
import { patchLate } from '../loading/patch.ts';
import { assignOwn, onPromiseField } from '../loading/promise-subclass-hook.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { askQuery } from './ask-query.ts';
import { PostgresQuery, poolOf } from './postgres-query.ts';
import { callMethod, isFunction, type Method, property, templateText } from './untyped.ts';

const STATE = Symbol('acme-otel.query');

interface Query {
  [STATE]?: PostgresQuery;
  tagged?: boolean;
  executed?: boolean;
  onlyDescribe?: boolean;
  /** The queries of a batch. */
  parts?: Query[];
  forEachFn?: Method;
  handle: Method<Query>;
  resolve?: Method;
  reject?: Method;
}

const patched = new WeakSet<object>();

function isQueryPrototype(prototype: object): prototype is Query {
  return ['handle', 'cursor', 'describe'].every((name) => isFunction(property(prototype, name)));
}

function defineField(
  prototype: Query,
  name: string,
  get: ((this: Query) => unknown) | undefined,
  set: (this: Query, value: unknown) => void,
): void {
  Object.defineProperty(prototype, name, { configurable: true, get, set });
}

/** The constructor assigns `strings` while the line that wrote the query is on the stack. */
function noteOrigin(this: Query, strings: unknown): void {
  assignOwn(this, 'strings', strings);
  const parts = Array.isArray(strings) ? strings : [];
  const text = this.tagged ? templateText(parts) : String(parts[0] ?? '');
  this[STATE] = new PostgresQuery(askQuery(postgres, text, undefined, noteOrigin));
}

/** `resolve` and `reject` are methods in version 4, and fields that a cursor reassigns in version 3. */
function watchSettling(prototype: Query, name: 'resolve' | 'reject', report: 'succeed' | 'fail'): void {
  const method = prototype[name];
  function settle(this: Query, ...args: unknown[]): unknown {
    const state = this[STATE];
    state?.[report](this, args[0]);
    return (state?.[name] ?? method)?.apply(this, args);
  }
  defineField(
    prototype,
    name,
    () => settle,
    function (value) {
      if (this[STATE] && isFunction(value)) this[STATE][name] = value;
      else assignOwn(this, name, value);
    },
  );
}

function patchQueries(prototype: Query): void {
  if (patched.has(prototype)) return;
  patched.add(prototype);
  wrapMethod(
    prototype,
    'handle',
    (original) =>
      function (...args) {
        if (!this.executed && !this.onlyDescribe) {
          for (const query of this.parts ?? [this]) query[STATE]?.ask();
          if (this.forEachFn) this.forEachFn = bindContext(activeContext(), this.forEachFn);
        }
        return original.apply(this, args);
      },
  );
  // Shadows the setter on Promise, so that later queries skip it.
  Object.defineProperty(prototype, 'tagged', { value: undefined, writable: true, configurable: true });
  defineField(prototype, 'strings', undefined, noteOrigin);
  defineField(
    prototype,
    'active',
    function () {
      return this[STATE]?.active;
    },
    function (value) {
      const state = this[STATE];
      if (!state) return assignOwn(this, 'active', value);
      state.active = value;
      if (value) state.start(this);
    },
  );
  defineField(
    prototype,
    'cursorFn',
    function () {
      return this[STATE]?.cursorFn;
    },
    function (value) {
      const state = this[STATE];
      if (!state) return assignOwn(this, 'cursorFn', value);
      state.cursorFn = isFunction(value) ? state.takingRows(value) : undefined;
    },
  );
  watchSettling(prototype, 'resolve', 'succeed');
  watchSettling(prototype, 'reject', 'fail');
}

export const postgres: Driver = {
  name: 'postgres',
  kind: 'driver',
  dialect: 'postgresql',
  majors: [3, 4],
  runnerFor: (handle) => (isFunction(handle.unsafe) ? (sql) => callMethod(handle, 'unsafe', sql) : undefined),
  // The driver ends its transactions itself, also when their connection is lost.
  connections: { databaseOf: poolOf, isClosed: () => false },
  worksBundled: true,
  // Jest gives a test file a Promise of its own, and this build.
  files: {
    'postgres/cjs/src/query.js': ({ Query }: { Query: { prototype: Query } }) =>
      patchQueries(Query.prototype),
  },
  install() {
    onPromiseField('tagged', (prototype) => {
      if (isQueryPrototype(prototype)) patchLate(postgres, () => patchQueries(prototype));
    });
  },
};
