// What the statements of this process have shown of its databases, to tell a misspelt table from an unused one.
import { setTimeout } from 'node:timers';
import type { QuerySpan } from '@acme/core';
import { LIBRARIES } from '@acme/instrumentation';
import type { Dialect } from '@acme/sql';
import { isObject } from '../input/values.ts';
import { partsOf } from './work.ts';

const MAX_CONNECTIONS = 10;
const MAX_TABLES = 10_000;
const PATIENCE_MS = 2000;
// Bound at load, before a test can fake it.
const realSetTimeout = setTimeout;

const tables = new Set<string>();
const inTransaction = new WeakSet<object>();
/** The latest first. */
let connections: { readonly handle: WeakRef<object>; readonly dialect: Dialect }[] = [];

export function noteTables(names: readonly string[]): void {
  for (const name of names) if (tables.size < MAX_TABLES) tables.add(name);
}

export function noteStatement({
  statement,
  errorType,
  dialect,
  connection: session,
  client,
}: QuerySpan): void {
  // A statement may have failed for the very reason that its table does not exist.
  if (errorType === undefined) for (const part of partsOf(statement, dialect)) noteTables(part.tables);
  if (!session) return;
  if (statement.transaction === 'begin') inTransaction.add(session);
  // A client's way into a transaction must not be used once that has ended.
  const isPassing = client !== undefined && inTransaction.has(session);
  if (statement.transaction === 'commit' || statement.transaction === 'rollback')
    inTransaction.delete(session);
  if (isPassing) return;
  const connection = client ?? session;
  if (connections[0]?.handle.deref() === connection) return;
  const others = connections.filter(({ handle }) => handle.deref() !== connection);
  connections = [{ handle: new WeakRef(connection), dialect }, ...others].slice(0, MAX_CONNECTIONS);
}

export function forgetDatabases(): void {
  tables.clear();
  connections = [];
}

export function seenTables(): string[] {
  return [...tables];
}

export function usedDatabases(): { handle: object; dialect: Dialect }[] {
  return connections.flatMap(({ handle, dialect }) => {
    const alive = handle.deref();
    return alive ? { handle: alive, dialect } : [];
  });
}

/** False for a connection that is at work, where a look-up would wait behind the test's own query. */
export function isIdle(handle: object): boolean {
  return isObject(handle) && !LIBRARIES.some((library) => library.isBusy?.(handle));
}

/** How to run SQL on a handle that one of the drivers knows for its own. */
export function driverRunnerFor(handle: Record<string, unknown>): ((sql: string) => unknown) | undefined {
  return LIBRARIES.map((library) => library.runnerFor?.(handle)).find(Boolean);
}

export function withinPatience<Value>(answer: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    realSetTimeout(() => reject(new Error('The database did not answer.')), PATIENCE_MS).unref();
    answer.then(resolve, reject);
  });
}
