import type { Engine, Parameter, Statement } from './database.ts';

interface NodeStatement {
  setReturnArrays(enabled: boolean): void;
  run(...parameters: Parameter[]): { changes: number; lastInsertRowid: number };
  get(...parameters: Parameter[]): unknown[] | undefined;
}

interface NodeSqlite {
  DatabaseSync: new (
    uri: string,
  ) => {
    prepare(sql: string): NodeStatement;
    exec(sql: string): void;
    close(): void;
  };
  StatementSync: { prototype: object };
}

/** Rows as arrays came last of what we need, in Node 22.16. */
function isRecent(value: unknown): value is NodeSqlite {
  const { StatementSync }: Partial<NodeSqlite> = Object(value);
  return StatementSync !== undefined && 'setReturnArrays' in StatementSync.prototype;
}

/** Some versions warn that the module is experimental, which the app would print and its listeners see. */
function loadQuietly(): unknown {
  const { emitWarning } = process;
  Reflect.set(process, 'emitWarning', () => {});
  try {
    return process.getBuiltinModule('node:sqlite');
  } finally {
    Reflect.set(process, 'emitWarning', emitWarning);
  }
}

function asBuffer(column: unknown): unknown {
  return ArrayBuffer.isView(column)
    ? Buffer.from(column.buffer, column.byteOffset, column.byteLength)
    : column;
}

function adapt(statement: NodeStatement): Statement {
  statement.setReturnArrays(true);
  return {
    run: (parameters) => statement.run(...parameters),
    get: (parameters) => statement.get(...parameters)?.map(asBuffer),
  };
}

/** Node's own SQLite, where it has one. */
export function loadNodeSqlite(): Engine | undefined {
  const sqlite = loadQuietly();
  if (!isRecent(sqlite)) return undefined;
  return {
    name: 'node:sqlite',
    open(uri) {
      const database = new sqlite.DatabaseSync(uri);
      return {
        prepare: (sql) => adapt(database.prepare(sql)),
        exec: (sql) => database.exec(sql),
        close: () => database.close(),
      };
    },
  };
}
