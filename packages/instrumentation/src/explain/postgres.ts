import { connect } from 'node:net';
import * as timers from 'node:timers';
import { nowMs } from '@acme/core';
import { callMethod, isFunction, isObject, type Method, property } from '../drivers/untyped.ts';
import { closedOver } from './closure.ts';
import {
  CannotConnectError,
  detachSocket,
  ignore,
  type OwnConnection,
  rowsIn,
  whenClosed,
} from './own-connection.ts';
import type { SlowRun } from './slow-run.ts';

const DETACHED_TIMERS = {
  ...timers,
  setTimeout: (fn: () => void, ms: number, ...args: []) => timers.setTimeout(fn, ms, ...args).unref(),
  now: nowMs,
};

const has = (value: unknown, ...names: string[]): boolean =>
  names.every((name) => Object.hasOwn(Object(value), name));

/** postgres.js keeps a pool's settings in a closure, to which a query has no other way. */
function poolOf(request: unknown): { create: Method; options: object } {
  const handler = property(request, 'handler');
  let variables: unknown[] = [];
  try {
    if (isFunction(handler)) variables = closedOver(handler);
  } catch {
    throw new CannotConnectError("postgres.js needs Node's inspector for it, which is not available");
  }
  const create = variables.filter(isFunction).find((each) => has(each, 'PostgresError', 'toCamel'));
  const options = variables.filter(isObject).find((each) => has(each, 'shared', 'host', 'transform'));
  if (!create || !options) throw new CannotConnectError('this version of the driver is not supported');
  return { create, options };
}

/** Version 4 names the host and port. Version 3 leaves the choice to us. */
function openSocket(options: unknown, host: unknown, port: unknown): Promise<unknown> {
  const path = property(options, 'path');
  const target = {
    host: String(host ?? property(property(options, 'host'), '0')),
    port: Number(port ?? property(property(options, 'port'), '0')),
  };
  return new Promise((resolve, reject) => {
    const socket = typeof path === 'string' ? connect(path) : connect(target);
    detachSocket(socket);
    socket.once('error', reject).once('connect', () => resolve(Object.assign(socket, target)));
  });
}

export function connectPostgres({ request, text }: SlowRun): OwnConnection {
  const { create, options } = poolOf(request);
  const built = property(request, 'built');
  const appSocket = property(options, 'socket');
  let socket: unknown;
  const sql = create({
    ...options,
    max: 1,
    min: 0,
    prepare: false,
    debug: false,
    idle_timeout: null,
    max_lifetime: null,
    connect_timeout: 0,
    no_subscribe: true,
    timers: DETACHED_TIMERS,
    connection: { ...Object(property(options, 'connection')), application_name: 'acme-otel explain' },
    transform: { column: {}, value: {}, row: {} },
    parameters: {},
    shared: { retries: 0, typeArrayMap: {} },
    onnotice: ignore,
    onnotify: undefined,
    onclose: undefined,
    onparameter: undefined,
    // Version 3 has already turned the slow run's values into text.
    ...(built ? {} : { serializers: {}, fetch_types: false }),
    async socket(...args: unknown[]) {
      // The driver would try again without end.
      if (socket) throw new CannotConnectError('the database refused or closed the connection');
      socket = await (isFunction(appSocket) ? appSocket(...args) : openSocket(options, args[1], args[2]));
      callMethod(socket, 'unref');
      return socket;
    },
  });

  const values = built ? property(built, 'values') : property(request, 'parameters');
  const types = built ? property(built, 'oids') : property(property(request, 'statement'), 'types');
  const typed = (Array.isArray(values) ? values : []).map((value, at) => {
    const type = property(types, String(at));
    return type ? callMethod(sql, 'typed', value, type) : value;
  });
  // In the extended protocol the server refuses a second statement.
  const query = async (text: string, parameters: readonly unknown[] = []) =>
    rowsIn(await callMethod(sql, 'unsafe', text, parameters, { simple: false }));
  return {
    statement: () => text,
    query,
    queryWithValues: (text) => query(text, typed),
    close() {
      Promise.resolve(callMethod(sql, 'end', { timeout: 0 })).catch(ignore);
      return whenClosed(socket);
    },
  };
}
