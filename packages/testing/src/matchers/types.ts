import type { StatementKind } from '@acme/sql';
import type { CapturedOperation, CapturedQuery } from '../capture/types.ts';
import type { Count } from '../input/count.ts';
import type { Strategy } from '../input/settings.ts';
import type { AsymmetricMatcher } from '../input/values.ts';
import type { DatabaseHandle, Row } from '../rows/database.ts';

type OneOrMore<Value> = Value | readonly Value[];

export interface DebugOption {
  /** Print the queries on a pass too. */
  debug?: boolean;
}

/** Which queries count. All parts must hold. */
export interface QueryFilter extends DebugOption {
  /** A verb such as `SELECT`. */
  operation?: OneOrMore<string>;
  /** Any table that the statement names. */
  table?: OneOrMore<string>;
  kind?: OneOrMore<StatementKind>;
  /** A part of the SQL, a pattern or a predicate. */
  matching?: string | RegExp | ((query: CapturedQuery) => unknown);
  /** Count catalog reads, migrations, `SET` and pings too. */
  housekeeping?: boolean;
}

/** Counts by table, or the tables that must be touched at least once. */
export type TableCounts = Readonly<Record<string, Count>> | OneOrMore<string>;

export interface TableOptions extends DebugOption {
  /** No other table may be touched in this way. */
  only?: boolean;
}

export interface LoadOptions extends TableOptions {
  /** Count an existence check, such as `SELECT 1 … LIMIT 1`, as a load. False unless given. */
  exists?: boolean;
  /** Count every table that a query names, and not only the first after its own FROM. True unless given. */
  joins?: boolean;
}

export interface RepeatOptions extends QueryFilter {
  /** How many runs from one chain of callers are a repeat. 2 unless given. */
  threshold?: number;
}

export interface ConstantOptions extends QueryFilter {
  /** Makes the data for a size. Its queries are not counted. */
  populate(size: number): unknown;
  /** Rising. 2 and 3 unless given. */
  sizes?: readonly number[];
}

export interface TransactionOptions extends DebugOption {
  /** Whether a savepoint counts as a transaction. True unless given. */
  savepoints?: boolean;
}

/** Which trips count: those with a command for which all parts hold. */
export interface CacheFilter extends DebugOption {
  /** A command such as `GET`. */
  operation?: OneOrMore<string>;
  hit?: boolean;
  matching?: string | RegExp | ((command: CapturedOperation) => unknown);
}

/** Values, asymmetric matchers, patterns or predicates by column, or one matcher for the whole row. */
export type RowDescription = Readonly<Row> | AsymmetricMatcher;

/** A description, or a function that makes one from the new row itself. */
export type RowAttributes = RowDescription | ((row: Row) => Readonly<Row>);

/** By name, functions that work out a value from a row, and may be async. */
export type ComputedColumns = Readonly<Record<string, (row: Row) => unknown>>;

/** The new rows that are expected within one scope of a table. */
export interface RowScope {
  where: RowDescription;
  /** The number of `attributes` unless given. */
  count?: Count;
  /** One description for each row, in any order. */
  attributes?: OneOrMore<RowAttributes>;
}

export interface NewRowOptions extends DebugOption {
  /** The block's result must be, or hold, the new rows. */
  returned?: boolean;
  strategy?: Strategy;
  idColumn?: string;
  timestampColumn?: string;
}

export interface RowOptions extends NewRowOptions {
  attributes?: RowAttributes;
  /** Values that `attributes`, `where` and `which` see as columns. */
  computed?: ComputedColumns;
  /** Only rows in this scope count. With several, one row is expected in each. */
  where?: OneOrMore<RowDescription>;
  /** Fails by returning false or by a failed assertion. */
  which?: ((row: Row) => unknown) | AsymmetricMatcher;
}

export interface RowsOptions<Table extends string = string> extends NewRowOptions {
  /** One description for each row, in any order, by table. */
  attributes?: Partial<Record<Table, RowDescription | readonly RowAttributes[]>> | OneOrMore<RowAttributes>;
  /** Values that `attributes`, `where` and `which` see as columns. By table, or for all of them. */
  computed?: Partial<Record<Table, ComputedColumns>> | ComputedColumns;
  /** By table, or for all of them. With several scopes, a table's count must hold in each. */
  where?: Partial<Record<Table, OneOrMore<RowDescription>>> | OneOrMore<RowDescription>;
  /** Gets the new rows by table. Fails by returning false or by a failed assertion. */
  which?: ((rows: Record<Table, Row[]>) => unknown) | AsymmetricMatcher;
}

/** Each runs the block, and must be awaited. */
export interface QueryMatchers {
  /** So many queries ran. */
  toRunQueries(count: Count, filter?: QueryFilter): Promise<void>;
  /** So many queries read each table. With no argument, any table was read. */
  toLoadTables(tables?: TableCounts, options?: LoadOptions): Promise<void>;
  /** So many statements inserted into each table. With no argument, into any table. */
  toInsertInto(tables?: TableCounts, options?: TableOptions): Promise<void>;
  /** So many statements updated each table. With no argument, any table. */
  toUpdateTables(tables?: TableCounts, options?: TableOptions): Promise<void>;
  /** So many statements deleted from each table. With no argument, from any table. */
  toDeleteFrom(tables?: TableCounts, options?: TableOptions): Promise<void>;
  /** One chain of callers ran the same query twice or more. Use it with `not`. */
  toRepeatQueries(options?: RepeatOptions): Promise<void>;
  /** The number of queries does not grow with the data. The block gets the size. */
  toRunConstantQueries(options: ConstantOptions): Promise<void>;
  /** So many transactions began, or at least one. */
  toRunTransactions(count?: Count, options?: TransactionOptions): Promise<void>;
  /** So many transactions were committed, or at least one. */
  toCommit(count?: Count, options?: TransactionOptions): Promise<void>;
  /** So many transactions were rolled back, or at least one. */
  toRollBack(count?: Count, options?: TransactionOptions): Promise<void>;
  /** So many trips to Redis were made. A pipeline is one trip. */
  toRunCacheCommands(count: Count, filter?: CacheFilter): Promise<void>;
  /** Exactly one row is new in the table. With `not`, no such row is. */
  toCreateRow(db: DatabaseHandle, table: string, options?: RowOptions): Promise<void>;
  /** Exactly so many rows are new in each table, or in each of its scopes. */
  toCreateRows<Table extends string>(
    db: DatabaseHandle,
    counts: Readonly<Record<Table, Count | readonly RowScope[]>>,
    options?: RowsOptions<NoInfer<Table>>,
  ): Promise<void>;
}
