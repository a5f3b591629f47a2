import { pathToFileURL } from 'node:url';
import { StoreFault } from '../faults.ts';
import type { Database, Parameter, Statement } from './database.ts';
import { loadEngine } from './engine.ts';

/** SQLite's URI parameters. Neither creates the file. */
export type OpenMode = 'mode=rw' | 'mode=ro' | 'mode=ro&immutable=1';

/**
 * One connection, which never waits for a lock.
 *
 * libsql aborts the process on text that is not UTF-8, and a damaged file can hold such text in any
 * column. So every query casts what it selects to INTEGER or BLOB.
 */
export class Connection {
  readonly #database: Database;
  readonly #statements = new Map<string, Statement>();

  constructor(file: string, mode: OpenMode) {
    this.#database = loadEngine(file).open(`file:${pathToFileURL(file).pathname}?${mode}`);
  }

  exec(sql: string): void {
    this.#database.exec(sql);
  }

  run(sql: string, parameters: readonly Parameter[]): { changes: number; lastInsertRowid: number } {
    return this.#prepared(sql, false).run(parameters);
  }

  /** The columns of the first row; none when there is no row. */
  row(sql: string, parameters: readonly Parameter[] = []): readonly unknown[] {
    return this.#prepared(sql, true).get(parameters) ?? [];
  }

  integer(sql: string, parameters: readonly Parameter[] = []): number | undefined {
    const [value] = this.row(sql, parameters);
    return typeof value === 'number' ? value : undefined;
  }

  /** Takes the write lock first, so that `work` cannot meet a locked store half way. */
  transaction<Result>(work: () => Result): Result {
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } catch (error) {
      this.rollBack();
      throw error;
    }
  }

  rollBack(): void {
    try {
      this.exec('ROLLBACK');
    } catch {
      // After a full disk or an I/O error, SQLite has rolled back by itself.
    }
  }

  close(): void {
    this.#statements.clear();
    this.#database.close();
  }

  #prepared(sql: string, returnsRows: boolean): Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#database.prepare(sql, returnsRows);
      this.#statements.set(sql, statement);
    }
    return statement;
  }
}

/** A column that `group_concat` made of integers. */
export function integersIn(column: unknown): number[] {
  if (!Buffer.isBuffer(column)) return [];
  try {
    return JSON.parse(`[${column.toString('latin1')}]`);
  } catch {
    throw new StoreFault('damaged', 'a key is not a number');
  }
}
