import { isBuiltin } from 'node:module';
import { onBuiltinLoaded } from '../loading/builtin-hook.ts';
import type { Driver } from '../loading/library.ts';
import { patchLate } from '../loading/patch.ts';
import { onPrototypeOfResult } from '../loading/prototype-of-result.ts';
import { connections, patchDatabase, patchStatements, runnerFor, type Statement } from './sqlite-methods.ts';
import { type Method, property, templateText } from './untyped.ts';

interface Database {
  exec: Method;
  prepare: Method;
}

interface Sqlite {
  DatabaseSync: { prototype: Database | (Database & { createTagStore: Method }) };
  StatementSync: { prototype: Statement };
}

function sourceOf(statement: unknown): unknown {
  try {
    return property(statement, 'sourceSQL');
  } catch {
    // Its database is closed, which the app's own call is about to find.
    return undefined;
  }
}

function patch({ DatabaseSync, StatementSync }: Sqlite): void {
  const database = DatabaseSync.prototype;
  patchDatabase(nodeSqlite, database);
  patchStatements(nodeSqlite, StatementSync.prototype, sourceOf);
  if (!('createTagStore' in database)) return;
  onPrototypeOfResult(database, 'createTagStore', (store: Statement) =>
    patchLate(nodeSqlite, () =>
      patchStatements(
        nodeSqlite,
        store,
        (_store, [strings]) => Array.isArray(strings) && templateText(strings),
      ),
    ),
  );
}

export const nodeSqlite: Driver = {
  name: 'node:sqlite',
  kind: 'driver',
  dialect: 'sqlite',
  connections,
  runnerFor,
  majors: [],
  worksBundled: true,
  install() {
    if (!isBuiltin('node:sqlite')) return;
    onBuiltinLoaded('sqlite', () =>
      patchLate(nodeSqlite, () => Reflect.apply(patch, undefined, [process.getBuiltinModule('node:sqlite')])),
    );
  },
};
