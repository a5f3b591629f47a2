// The driver keeps the stack of `query` for its errors, so nothing of ours may be running while it takes that.
import { activeContext, bindContext, type QuerySpan, withContext } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import type { Driver } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { poolConnect } from '../pools/handover.ts';
import { poolRelease } from '../pools/take-and-release.ts';
import { askQuery } from './ask-query.ts';
import { addressIn, callMethod, isFunction, isObject, type Method, property } from './untyped.ts';

interface Query {
  readonly sql?: unknown;
  readonly values?: unknown;
  readonly _connection?: object;
  readonly _results?: unknown[];
  _callback?: Method;
  start: Method<Query>;
  end: Method<Query>;
  emit: Method<Query>;
}

interface Connection {
  readonly _protocol: { readonly _queue: Query[] };
  pause: Method<Connection>;
  resume: Method<Connection>;
}

const asked = new WeakMap<object, { span: QuerySpan; context: Context }>();

function countRows(result: unknown): number {
  return Array.isArray(result) ? result.length : Number(property(result, 'affectedRows')) || 0;
}

function patchConnection(exports: { prototype: Connection; createQuery: Method }): void {
  // Pools and clusters make their queries here too, while the app is calling them.
  wrapMethod(
    exports,
    'createQuery',
    (original) =>
      function createQuery(this: unknown, ...args) {
        const query = original.apply(this, args);
        const text = property(query, 'sql');
        if (isObject(query) && typeof text === 'string' && !asked.has(query))
          asked.set(query, {
            span: askQuery(mysql, text, property(query, 'values'), createQuery),
            context: activeContext(),
          });
        return query;
      },
  );
  for (const name of ['pause', 'resume'] as const) {
    wrapMethod(
      exports.prototype,
      name,
      (original) =>
        function (...args) {
          const [running] = this._protocol._queue;
          if (running) asked.get(running)?.span[name]();
          return original.apply(this, args);
        },
    );
  }
}

function patchQuery({ prototype }: { prototype: Query }): void {
  const following = (
    name: 'start' | 'end' | 'emit',
    note: (span: QuerySpan, query: Query, args: unknown[]) => void,
  ) =>
    wrapMethod(
      prototype,
      name,
      (original) =>
        function (...args) {
          const known = asked.get(this);
          if (!known) return original.apply(this, args);
          note(known.span, this, args);
          return withContext(known.context, () => original.apply(this, args));
        },
    );
  following('start', (span, { sql, _connection }) => {
    // `??` stands for a table or column, which tells one statement from another.
    if (typeof sql === 'string' && span.text.includes('??')) span.setText(sql);
    span.connection = _connection;
    span.takesOneTrip = true;
    span.begin();
  });
  following('emit', (span, _query, [event, row]) => {
    if (event === 'result')
      span.rows += isObject(row) && row.constructor?.name === 'OkPacket' ? countRows(row) : 1;
  });
  following('end', (span, { _results = [] }, [error]) => {
    for (const result of _results) span.rows += countRows(result);
    if (error) span.fail(error);
    else span.end();
  });
}

/** A handshake, a ping or a change of user is called back by the connection's socket. */
function patchProtocol({
  prototype,
}: {
  prototype: { _validateEnqueue(this: unknown, sequence: Query): unknown };
}): void {
  wrapMethod(
    prototype,
    '_validateEnqueue',
    (original) =>
      function (sequence) {
        if (sequence._callback && !asked.has(sequence))
          sequence._callback = bindContext(activeContext(), sequence._callback);
        return original.call(this, sequence);
      },
  );
}

function patchPool({ prototype }: { prototype: { getConnection: Method; releaseConnection: Method } }): void {
  wrapMethod(prototype, 'getConnection', poolConnect);
  wrapMethod(prototype, 'releaseConnection', poolRelease);
}

export const mysql: Driver = {
  name: 'mysql',
  kind: 'driver',
  dialect: 'mysql',
  majors: [2],
  runnerFor(handle) {
    // mysql2's handles have these too, and `promise`.
    if (!('_protocol' in handle || '_acquiringConnections' in handle) || isFunction(handle.promise))
      return undefined;
    return (sql) =>
      new Promise((resolve, reject) =>
        callMethod(handle, 'query', sql, (error: unknown, rows: unknown) =>
          error ? reject(error) : resolve(rows),
        ),
      );
  },
  isBusy: (connection) => Number(property(property(connection._protocol, '_queue'), 'length')) > 0,
  connections: {
    databaseOf: (connection) =>
      addressIn(property(connection, 'config'), 'host', 'port', 'socketPath', 'database'),
    isClosed: (connection) => /disconnected|error/.test(String(property(connection, 'state'))),
  },
  files: {
    'mysql/lib/Connection.js': patchConnection,
    'mysql/lib/protocol/sequences/Query.js': patchQuery,
    'mysql/lib/protocol/Protocol.js': patchProtocol,
    'mysql/lib/Pool.js': patchPool,
  },
};
