// mysql and mysql2, which has kept most of the other's interface.
import { callMethod, isFunction, isObject, property } from '../drivers/untyped.ts';
import {
  CannotConnectError,
  construct,
  detachSocket,
  ignore,
  type OwnConnection,
  type Row,
  rowsIn,
  whenClosed,
} from './own-connection.ts';
import type { SlowRun } from './slow-run.ts';

const LOCAL_FILES = 0x80;
const MULTI_STATEMENTS = 0x10000;

/** The class of a plain connection, where the app's belongs to a pool. */
function plainClassOf(connection: object): unknown {
  let prototype: unknown = connection;
  while (isObject(prototype) && !Object.hasOwn(prototype, 'changeUser'))
    prototype = Object.getPrototypeOf(prototype);
  return property(prototype, 'constructor');
}

export function connectMysql({ driver, connection = {}, text, values }: SlowRun): OwnConnection {
  const given = property(connection, 'config');
  const stream = property(given, 'stream');
  if (stream && !isFunction(stream))
    throw new CannotConnectError('the app connects through a socket of its own');
  const config = Object.assign(Object.create(Object.getPrototypeOf(given ?? {})), given, {
    multipleStatements: false,
    clientFlags: Number(property(given, 'clientFlags')) & ~(LOCAL_FILES | MULTI_STATEMENTS),
    connectTimeout: 0,
    debug: false,
    pool: undefined,
  });
  const own = construct(plainClassOf(connection), { config });
  let failure: unknown;
  let rejectRunning: (error: unknown) => void = ignore;
  const fail = (error: unknown): void => {
    failure ??= error;
    rejectRunning(failure);
  };
  callMethod(own, 'on', 'error', fail);
  const isMysql2 = driver === 'mysql2';
  if (!isMysql2) callMethod(own, 'connect');
  const socket = (): unknown => property(own, isMysql2 ? 'stream' : '_socket');
  detachSocket(socket());

  const query = (sql: string): Promise<Row[]> =>
    new Promise((resolve, reject) => {
      if (failure) return reject(failure);
      rejectRunning = reject;
      const options = { sql, namedPlaceholders: false, rowsAsArray: false, nestTables: false };
      callMethod(own, 'query', options, (error: unknown, rows: unknown) =>
        error ? reject(error) : resolve(rowsIn(rows)),
      );
    });
  return {
    statement() {
      const isNamed = isObject(values) && !Array.isArray(values) && !text.includes('?');
      const statement = String(callMethod(own, 'format', text, values ?? [], isNamed));
      // From here on the app's own formatter would go over finished SQL.
      config.queryFormat = undefined;
      return statement;
    },
    query,
    queryWithValues: query,
    close() {
      // With a goodbye, or the server counts an aborted connection.
      callMethod(own, 'end', ...(isMysql2 ? [] : [{ timeout: 0 }]), ignore);
      fail(new Error('The connection was closed.'));
      return whenClosed(socket());
    },
  };
}
