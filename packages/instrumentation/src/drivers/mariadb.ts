import { EventEmitter } from 'node:events';
import { activeContext, bindContext, type QuerySpan } from '@acme/core';
import type { Driver } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { poolConnect } from '../pools/handover.ts';
import { poolRelease } from '../pools/take-and-release.ts';
import { shortLived } from '../short-lived.ts';
import { askQuery } from './ask-query.ts';
import { addressIn, callMethod, isFunction, isObject, type Method, property } from './untyped.ts';

/** Whatever a connection sends. A prepare has `conn`, and shares its parameters with the execution after it. */
interface Command extends EventEmitter {
  readonly cmdParam?: unknown;
  resolve?: Method | null;
  reject?: Method | null;
  handleNewRows?: Method;
}

type Add = (this: object, command: Command, ...rest: unknown[]) => unknown;
type Connection = Record<'addCommandQueue' | 'addCommandEnable' | 'addCommandEnablePipeline', Add>;
type Exports = Record<'createConnection' | 'createPool', Method>;

const spans = new WeakMap<object, QuerySpan>();
const followed = new WeakSet<object>();
/** Commands are sent without waiting, and the server takes them in turn. */
const unanswered = new WeakMap<object, QuerySpan[]>();

function spanOf(parameters: unknown, wrapper: (...args: never[]) => unknown): QuerySpan | undefined {
  const text = property(parameters, 'sql');
  if (!isObject(parameters) || typeof text !== 'string') return undefined;
  const span = spans.get(parameters) ?? askQuery(mariadb, text, property(parameters, 'values'), wrapper);
  spans.set(parameters, span);
  return span;
}

function changedRows(result: unknown): number {
  if (!Array.isArray(result)) return Number(property(result, 'affectedRows')) || 0;
  // With the option `metaAsArray`, or several results.
  return result.length <= 2 && result[0]?.constructor !== Object ? changedRows(result[0]) : 0;
}

/** By then a stream has put its own function there. */
function countRows(command: Command, connection: object, span: QuerySpan): void {
  const take = command.handleNewRows;
  command.handleNewRows = shortLived(function (this: unknown, ...args) {
    span.rows++;
    span.resume();
    const taken = take?.apply(this, args);
    if (callMethod(property(connection, 'socket'), 'isPaused')) span.pause();
    return taken;
  });
}

function follow(command: Command, connection: object, span: QuerySpan | undefined): void {
  const context = span?.context ?? activeContext();
  const isPrepare = 'conn' in command;
  const { resolve, reject } = command;
  if (span && !isPrepare) {
    const queue = unanswered.get(connection) ?? [];
    unanswered.set(connection, queue);
    span.connection = connection;
    if (queue.push(span) === 1) span.begin();
    command.once('fields', () => countRows(command, connection, span));
    command.once('end', () => {
      queue.splice(queue.indexOf(span), 1);
      queue[0]?.begin();
    });
    command.emit = bindContext(context, command.emit);
  }
  const settling = (settle: Method, note: (outcome: unknown) => void): Method =>
    bindContext(context, function (this: unknown, ...args) {
      note(args[0]);
      return settle.apply(this, args);
    });
  if (reject) command.reject = settling(reject, (error) => span?.begin().fail(error));
  if (!resolve) return;
  command.resolve = settling(resolve, (result) => {
    if (!span || isPrepare) return;
    span.rows ||= changedRows(result);
    span.end();
  });
}

function patchConnection(prototype: Connection): void {
  for (const name of ['addCommandQueue', 'addCommandEnable', 'addCommandEnablePipeline'] as const) {
    wrapMethod(
      prototype,
      name,
      (original) =>
        function add(command, ...rest) {
          // What was queued during the handshake comes by again.
          if (!followed.has(command)) follow(command, this, spanOf(command.cmdParam, add));
          followed.add(command);
          return original.call(this, command, ...rest);
        },
    );
  }
}

function patchPool(prototype: { getConnection: Method; release: Method }): void {
  wrapMethod(prototype, 'release', poolRelease);
  wrapMethod(prototype, 'getConnection', (original) => {
    const connect = poolConnect(function (callback, parameters) {
      return original.call(this, parameters, callback);
    });
    return function getConnection(this: unknown, parameters, callback) {
      if (isFunction(parameters)) return connect.call(this, parameters, {});
      spanOf(parameters, getConnection);
      return connect.call(this, callback, parameters);
    };
  });
}

/** The classes are not exported. Their constructors add a listener before anything else, and are stopped there. */
function patchClass(create: Method, event: string, patch: (prototype: never) => void): void {
  const { on } = EventEmitter.prototype;
  let prototype: object | undefined;
  EventEmitter.prototype.on = function (this: EventEmitter, name, listener) {
    if (name !== event) return on.call(this, name, listener);
    prototype = Object.getPrototypeOf(this);
    throw new Error('Only its class was wanted.');
  };
  try {
    // If it did go on, it would open nothing.
    callMethod(create({ stream() {}, minimumIdle: 0, connectTimeout: 0 }), 'catch', () => {});
  } catch {
    // The callback API throws where the other rejects.
  } finally {
    EventEmitter.prototype.on = on;
  }
  if (!prototype) throw new Error(`no class of it listens to "${event}"`);
  if (!followed.has(prototype)) Reflect.apply(patch, undefined, [prototype]);
  followed.add(prototype);
}

function patch({ createConnection, createPool }: Exports): void {
  patchClass(createConnection, 'close_prepare', patchConnection);
  patchClass(createPool, '_idle', patchPool);
}

export const mariadb: Driver = {
  name: 'mariadb',
  kind: 'driver',
  dialect: 'mysql',
  majors: [3],
  runnerFor: (handle) =>
    isFunction(handle.prepareExecute)
      ? (sql) => new Promise((resolve, reject) => callMethod(handle, 'query', { sql }, resolve, reject))
      : undefined,
  isBusy: (connection) => Boolean(unanswered.get(connection)?.length),
  connections: {
    databaseOf: (connection) =>
      addressIn(property(connection, 'opts'), 'host', 'port', 'socketPath', 'database'),
    isClosed: (connection) => !callMethod(connection, 'isValid'),
  },
  files: Object.fromEntries(
    ['promise.js', 'callback.js', 'dist/promise.cjs', 'dist/callback.cjs'].map((file) => [
      `mariadb/${file}`,
      patch,
    ]),
  ),
  esModules: { 'promise.js': patch },
};
