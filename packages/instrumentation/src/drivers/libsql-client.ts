// A file's queries are recorded at `libsql`. These are the clients for a server, over HTTP and WebSockets.
import type { Driver } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { promisedQuery } from './promised-query.ts';
import { callMethod, isFunction, type Method, property, textIn } from './untyped.ts';

type Name = 'execute' | 'batch' | 'executeMultiple';
type Exports = Partial<
  Record<'HttpClient' | 'WsClient' | 'HranaTransaction', { prototype: Record<Name, Method> }>
>;

const patched = new WeakSet<object>();

const textOf = (statement: unknown): unknown =>
  Array.isArray(statement) ? statement[0] : textIn(statement, 'sql');

function countRows(result: unknown): number {
  if (Array.isArray(result)) return result.reduce((sum, each) => sum + countRows(each), 0);
  return (
    Number(property(property(result, 'rows'), 'length')) || Number(property(result, 'rowsAffected')) || 0
  );
}

function patch({ HttpClient, WsClient, HranaTransaction }: Exports): void {
  const { prototype } = HttpClient ?? WsClient ?? HranaTransaction ?? {};
  if (!prototype || patched.has(prototype)) return;
  patched.add(prototype);
  const one = promisedQuery(
    libsqlClient,
    (connection, [statement, values]) => ({
      text: textOf(statement),
      values: values ?? property(statement, 'args'),
      connection,
    }),
    countRows,
  );
  // A batch is one trip, and a statement that it repeats is named once.
  const batch = promisedQuery(
    libsqlClient,
    (connection, [statements]) => ({
      text: Array.isArray(statements) && [...new Set(statements.map(textOf))].join(';\n'),
      connection,
    }),
    countRows,
  );
  // A transaction's `execute` is a batch of one.
  if (!HranaTransaction) wrapMethod(prototype, 'execute', one);
  wrapMethod(prototype, 'executeMultiple', one);
  wrapMethod(prototype, 'batch', batch);
}

const inFolder = (folder: string): Record<string, typeof patch> =>
  Object.fromEntries(['http', 'ws', 'hrana'].map((name) => [`${folder}/${name}.js`, patch]));

export const libsqlClient: Driver = {
  name: '@libsql/client',
  kind: 'driver',
  dialect: 'sqlite',
  majors: [0],
  runnerFor: (handle) =>
    isFunction(handle.executeMultiple) ? (sql) => callMethod(handle, 'execute', sql) : undefined,
  files: inFolder('@libsql/client/lib-cjs'),
  esModules: inFolder('lib-esm'),
};
