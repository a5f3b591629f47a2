import { activeContext, bindContext, type QuerySpan, withContext } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import type { Driver } from '../loading/library.ts';
import { removeFrame } from '../loading/remove-frame.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { poolConnect, poolQuery, takePoolQuery } from '../pools/handover.ts';
import { noteQueryOn } from '../pools/ledger.ts';
import { poolRelease } from '../pools/take-and-release.ts';
import { shortLived } from '../short-lived.ts';
import { askQuery } from './ask-query.ts';
import {
  addressIn,
  callMethod,
  isFunction,
  isObject,
  type Method,
  property,
  textIn,
  valuesIn,
} from './untyped.ts';

const SPAN = Symbol('acme-otel.span');

/** Whatever a connection sends. Queries and executions have `sql`, and a prepare has `query`. */
interface Command {
  sql?: string;
  query?: string;
  statement?: { query?: string };
  onResult?: Method;
  start: Method;
  emit: Method;
  [SPAN]?: QuerySpan;
}

interface Connection {
  _command?: Command | null;
  addCommand(this: Connection, command: Command): unknown;
  query: Method;
  execute: Method;
  pause: Method<Connection>;
  resume: Method<Connection>;
  _notifyError: Method<Connection>;
}

interface Pool {
  query: Method;
  execute: Method;
  getConnection: Method;
  releaseConnection: Method;
}

/** From `query` or `execute` to the commands that it adds, within one synchronous call. */
let running: QuerySpan | undefined;

/** Pooled and plain connections share a base class in some versions, and extend each other in others. */
function definerOf<Target extends object>(prototype: Target, name: string): Target {
  const parent: Target | null = Object.getPrototypeOf(prototype);
  return Object.hasOwn(prototype, name) || !parent ? prototype : definerOf(parent, name);
}

function countRows(result: unknown, fields: unknown): number {
  if (!Array.isArray(result)) return Number(property(result, 'affectedRows')) || 0;
  // With several results, each has its own list of fields, or none for a write.
  const isSeveral = Array.isArray(fields) && (fields[0] === undefined || Array.isArray(fields[0]));
  return isSeveral ? result.reduce((sum, each) => sum + countRows(each, undefined), 0) : result.length;
}

function followStatement(command: Command, span: QuerySpan, context: Context): void {
  const { start, onResult } = command;
  command[SPAN] = span;
  // A command can wait in the connection's queue, behind the handshake or other queries.
  command.start = shortLived(function (this: unknown, ...args) {
    if (isObject(args[1])) span.connection = args[1];
    if (span.connection) noteQueryOn(span.connection, span.origin);
    // `??` stands for a table or column, which tells one statement from another.
    if (command.sql && span.text.includes('??')) span.setText(command.sql);
    // A statement has been prepared by now.
    span.takesOneTrip = true;
    span.begin();
    return start.apply(this, args);
  });
  if (!onResult) {
    followEvents(command, span, context);
    return;
  }
  command.onResult = shortLived(function (this: unknown, ...results) {
    if (results[0]) span.fail(results[0]);
    else {
      span.rows = countRows(results[1], results[2]);
      span.end();
    }
    return withContext(context, () => onResult.apply(this, results));
  });
}

/** Through `emit`, because a listener of ours would keep an unhandled `error` from being thrown. */
function followEvents(command: Command, span: QuerySpan, context: Context): void {
  const emit = bindContext(context, command.emit);
  let hasFields = false;
  command.emit = shortLived(function (this: unknown, ...args) {
    const [event, value] = args;
    if (event === 'fields') hasFields = value !== undefined;
    else if (event === 'result') span.rows += hasFields ? 1 : countRows(value, undefined);
    else if (event === 'error') span.fail(value);
    else if (event === 'end') span.end();
    return emit.apply(this, args);
  });
}

/** A statement that the server refuses to prepare is a failed query. */
function followPrepare(command: Command, span: QuerySpan, context: Context): void {
  const { onResult } = command;
  if (!onResult) return;
  command.onResult = shortLived(function (this: unknown, ...results) {
    if (property(results[0], 'sqlState')) span.begin().fail(results[0]);
    return withContext(context, () => onResult.apply(this, results));
  });
}

function passingOrigin(original: Method): Method {
  return function query(...args) {
    const text = textIn(args[0], 'sql');
    const pooled = takePoolQuery()?.span;
    const outer = running;
    running = text === undefined ? undefined : (pooled ?? askQuery(mysql2, text, valuesIn(args), query));
    try {
      return original.apply(this, args);
    } catch (error) {
      throw removeFrame(error, query);
    } finally {
      running = outer;
    }
  };
}

function followingCommands(original: Connection['addCommand']): Connection['addCommand'] {
  return function addCommand(command) {
    const call = running;
    const text = command.sql ?? command.statement?.query ?? command.query;
    if (typeof text === 'string') {
      const follow = 'sql' in command ? followStatement : followPrepare;
      const span = call ?? askQuery(mysql2, text, property(command, 'parameters'), addCommand);
      follow(command, span, span.context ?? activeContext());
    } else if (command.onResult) {
      // A ping, a reset or a change of user.
      command.onResult = bindContext(activeContext(), command.onResult);
    }
    // Starting a command can call the app back, which may add commands of its own.
    running = undefined;
    try {
      return original.call(this, command);
    } finally {
      running = call;
    }
  };
}

function patchConnection(exports: { prototype: Connection }): void {
  const prototype = definerOf(exports.prototype, 'addCommand');
  wrapMethod(prototype, 'addCommand', followingCommands);
  wrapMethod(prototype, 'query', passingOrigin);
  wrapMethod(prototype, 'execute', passingOrigin);
  const before = (
    name: 'pause' | 'resume' | '_notifyError',
    note: (span: QuerySpan, argument: unknown) => void,
  ): void =>
    wrapMethod(
      prototype,
      name,
      (original) =>
        function (...args) {
          const span = this._command?.[SPAN];
          if (span) note(span, args[0]);
          return original.apply(this, args);
        },
    );
  before('pause', (span) => span.pause());
  before('resume', (span) => span.resume());
  // A stream is not told that its connection was lost.
  before('_notifyError', (span, error) => span.fail(error));
}

function patchPool(exports: { prototype: Pool }): void {
  const prototype = definerOf(exports.prototype, 'getConnection');
  wrapMethod(prototype, 'query', poolQuery(mysql2, 'sql'));
  wrapMethod(prototype, 'execute', poolQuery(mysql2, 'sql'));
  wrapMethod(prototype, 'getConnection', poolConnect);
  wrapMethod(prototype, 'releaseConnection', poolRelease);
}

export const mysql2: Driver = {
  name: 'mysql2',
  kind: 'driver',
  dialect: 'mysql',
  majors: [3],
  runnerFor: (handle) =>
    isFunction(handle.promise) ? (sql) => callMethod(callMethod(handle, 'promise'), 'query', sql) : undefined,
  connections: {
    databaseOf: (connection) =>
      addressIn(property(connection, 'config'), 'host', 'port', 'socketPath', 'database'),
    isClosed: (connection) =>
      Boolean(property(connection, '_closing') || property(connection, '_fatalError')),
  },
  isBusy: (connection) => Boolean(connection._command),
  files: { 'mysql2/lib/connection.js': patchConnection, 'mysql2/lib/pool.js': patchPool },
};
