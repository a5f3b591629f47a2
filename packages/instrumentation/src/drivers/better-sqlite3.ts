import type { Driver } from '../loading/library.ts';
import { patchLate } from '../loading/patch.ts';
import { onPrototypeOfResult } from '../loading/prototype-of-result.ts';
import { removeFrame } from '../loading/remove-frame.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { connections, patchDatabase, patchStatements, runnerFor, type Statement } from './sqlite-methods.ts';
import { type Method, property } from './untyped.ts';

interface Database {
  exec: Method;
  prepare: Method;
  pragma: Method<Database>;
  transaction: Method<Database>;
}

const patchedStatements = new WeakSet<Statement>();

function patchStatementsOnce(prototype: Statement): void {
  if (patchedStatements.has(prototype)) return;
  patchedStatements.add(prototype);
  patchStatements(betterSqlite3, prototype, (self) => property(self, 'source'));
}

/** Reaches the statements that were prepared before the monitor started. */
function patchAddon(addon: { Statement: { prototype: Statement } }): void {
  patchStatementsOnce(addon.Statement.prototype);
}

function patch({ prototype }: { prototype: Database }): void {
  let hasStatements = false;
  // The class of statements is in the addon, which loads with the first database, and from any path.
  onPrototypeOfResult(prototype, 'prepare', (statements: Statement) => {
    hasStatements = true;
    patchLate(betterSqlite3, () => patchStatementsOnce(statements));
  });
  const { prepare } = prototype;
  patchDatabase(betterSqlite3, prototype);
  // These two prepare their statements without `prepare`, and may be called before it.
  for (const name of ['pragma', 'transaction'] as const) {
    wrapMethod(
      prototype,
      name,
      (original) =>
        function wrapper(...args) {
          try {
            if (!hasStatements) prepare.call(this, 'BEGIN');
          } catch {
            // The database is closed or busy, which the app's own call is about to find.
          }
          try {
            return original.apply(this, args);
          } catch (error) {
            throw removeFrame(error, wrapper);
          }
        },
    );
  }
}

export const betterSqlite3: Driver = {
  name: 'better-sqlite3',
  kind: 'driver',
  dialect: 'sqlite',
  runnerFor,
  connections,
  majors: [12],
  files: {
    'better-sqlite3/lib/database.js': patch,
    'better-sqlite3/build/Release/better_sqlite3.node': patchAddon,
  },
};
