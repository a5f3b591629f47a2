import type { Dialect } from '@acme/sql';
import { UsageError } from '../input/usage-error.ts';
import { isObject, show } from '../input/values.ts';
import { engine } from '../load-engine.ts';

/** A row as the driver gives it. */
export type Row = Record<string, unknown>;

/**
 * A pg, postgres.js, mysql2, better-sqlite3 or `node:sqlite` handle, or a function that runs the SQL it is
 * given and returns the rows. The SQL has no parameters.
 */
export type DatabaseHandle = ((sql: string) => unknown) | object;

/** Runs the matchers' own look-ups, which nothing records. */
export interface Database {
  readonly dialect: Dialect;
  rows(sql: string): Promise<Row[]>;
  quote(name: string): string;
}

type RunSql = (sql: string) => unknown;

const dialects = new WeakMap<object, Dialect>();

function call(target: unknown, name: string, ...args: unknown[]): unknown {
  const method = isObject(target) ? target[name] : undefined;
  return typeof method === 'function' ? method.apply(target, args) : undefined;
}

function runnerOf(db: Record<PropertyKey, unknown>): RunSql | undefined {
  const has = (name: string): boolean => typeof db[name] === 'function';
  const ofDriver = engine.driverRunnerFor(db);
  if (ofDriver) return ofDriver;
  if (has('query')) return (sql) => call(db, 'query', sql);
  // Knex is a function itself. After `query`: a mysql2 connection has a `raw` too, which runs nothing.
  if (has('raw')) return (sql) => call(db, 'raw', sql);
  return typeof db === 'function' ? (sql) => Reflect.apply(db, undefined, [sql]) : undefined;
}

/** Takes a list of rows, pg's `{ rows }` and mysql2's `[rows, fields]`. */
function rowsIn(answer: unknown): Row[] {
  const list = Array.isArray(answer) ? answer : isObject(answer) && answer.rows;
  const rows: unknown = Array.isArray(list) && Array.isArray(list[0]) ? list[0] : list;
  if (Array.isArray(rows) && rows.every((row) => isObject(row) && !Array.isArray(row)))
    return Array.from(rows, (row) => ({ ...row }));
  throw new UsageError(
    `the database must answer a query with its rows, as objects, but gave ${show(answer)}.`,
  );
}

/** `version()` comes first because a failed statement would abort a transaction in PostgreSQL, but not in SQLite. */
async function askDialect(rows: Database['rows']): Promise<Dialect> {
  try {
    const [row] = await rows('SELECT version() AS version');
    return /^\d/.test(String(row?.version)) ? 'mysql' : 'postgresql';
  } catch (error) {
    await rows('SELECT sqlite_version()').catch(() => Promise.reject(error));
    return 'sqlite';
  }
}

export async function connect(db: unknown, known?: Dialect): Promise<Database> {
  const run = isObject(db) && runnerOf(db);
  if (!run) {
    const given = isObject(db) ? ('then' in db ? 'a promise' : 'an object that runs no SQL') : show(db);
    throw new UsageError(
      `the first argument must be a pg, postgres.js, mysql2 or SQLite handle, or a function that runs SQL, but got ${given}.`,
    );
  }
  const rows = async (sql: string): Promise<Row[]> => {
    const answer = await engine.untraced(async () => {
      try {
        return await run(sql);
      } catch (cause) {
        const reason = isObject(cause) ? cause.message || cause.code : cause;
        throw new UsageError(`the database could not be read: ${reason}`, { cause });
      }
    });
    return rowsIn(answer);
  };
  const dialect = known ?? dialects.get(db) ?? (await askDialect(rows));
  dialects.set(db, dialect);
  const mark = dialect === 'mysql' ? '`' : '"';
  return { dialect, rows, quote: (name) => mark + name.replaceAll(mark, mark + mark) + mark };
}
