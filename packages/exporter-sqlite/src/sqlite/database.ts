export type Parameter = number | string | Buffer | null;

export interface Statement {
  run(parameters: readonly Parameter[]): { changes: number; lastInsertRowid: number };
  /** The columns of the first row. A BLOB is a `Buffer`. */
  get(parameters: readonly Parameter[]): unknown[] | undefined;
}

export interface Database {
  prepare(sql: string, returnsRows: boolean): Statement;
  exec(sql: string): void;
  close(): void;
}

/** A build of SQLite. */
export interface Engine {
  readonly name: string;
  open(uri: string): Database;
}
