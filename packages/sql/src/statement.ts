export const DIALECTS = ['postgresql', 'mysql', 'sqlite'] as const;

/** The SQL flavour that decides how quotes, comments and parameters are read. MariaDB is `mysql`. */
export type Dialect = (typeof DIALECTS)[number];

/** A statement with its values removed. */
export interface NormalizedSql {
  /** The text with every literal and parameter as `?` and no comments. At most 4 KB. */
  readonly sql: string;
  /** 16 hex characters, equal for statements of one shape and stable across releases. */
  readonly fingerprint: string;
  /** The main statement's verb in upper case, or `OTHER` when the text starts with no known verb. */
  readonly operation: string;
  /** Unquoted table names, the target first, without aliases and CTE names. */
  readonly tables: readonly string[];
  /** Operations and their targets, as in OpenTelemetry's `db.query.summary`. */
  readonly summary: string;
}

/** What a statement does, in the terms of the test matchers. */
export type StatementKind =
  'load' | 'insert' | 'update' | 'delete' | 'exists' | 'schema' | 'transaction' | 'other';

/** The effect of a transaction statement, however it is spelt. */
export type TransactionVerb = 'begin' | 'commit' | 'rollback' | 'savepoint' | 'release' | 'rollback_to';

/** A number in the text, or the index or name of the bound value that holds it. */
export type Count = number | { readonly parameter: number | string };

/** A run is a page if its limit is above 1 and it has an offset, or if its limit reaches `minLimit`. */
export interface Page {
  readonly limit: Count;
  readonly offset: Count;
  /** Finite where something else moves the window on: a key, a cursor, or the rows that a write removes. */
  readonly minLimit: number;
}

/**
 * A normalized statement and its classification. Texts of one fingerprint can differ in `batchSize`,
 * `takesArray` and `page`; `isBulk` judges a run by all three.
 */
export interface Statement extends NormalizedSql {
  /** `tables` as they are stored: a generated part of a name is `?`, as in `sql` and `summary`. */
  readonly foldedTables: readonly string[];
  readonly kind: StatementKind;
  /** Work of a driver or ORM rather than the app: catalog reads, migrations, settings, pings. */
  readonly housekeeping: boolean;
  /** It only changes the state of its connection: `SET`, `USE`, `PRAGMA`, `SELECT set_config(…)`. */
  readonly sessionSetting: boolean;
  /** It defines the schema or its rights. */
  readonly ddl: boolean;
  readonly transaction: TransactionVerb | undefined;
  /** The rows or keys that the text lists. 1 if it lists none. */
  readonly batchSize: number;
  /** Its rows or keys are in a bound array, as in `= ANY($1)`. */
  readonly takesArray: boolean;
  readonly page: Page | undefined;
  /** It has come with so many different aliases that they are taken for a client's. */
  readonly hasFoldedAliases: boolean;
}
