import type { StatementKind } from '@acme/sql';

/** One execution of a statement. */
export interface CapturedQuery {
  /** With every value as `?`. */
  readonly sql: string;
  /** The main verb, in upper case. */
  readonly operation: string;
  readonly kind: StatementKind;
  /** The target first. */
  readonly tables: readonly string[];
  /** Equal for statements of one shape. */
  readonly fingerprint: string;
  readonly durationMs: number;
  /** Returned or changed. */
  readonly rows: number;
  /** The app's `file:line`, or empty when unknown. */
  readonly callSite: string;
  /** The lines that led to it, outwards from the call site. */
  readonly callers: readonly string[];
  /** The class and code of its error, if it failed. */
  readonly errorType: string | undefined;
}

/** A transaction, or a savepoint within one. */
export interface CapturedTransaction {
  /** `open` if it had not ended when the block did. */
  readonly outcome: 'commit' | 'rollback' | 'open';
  readonly savepoint: boolean;
  /** False if the block only ended it. */
  readonly begun: boolean;
  readonly callSite: string;
}

/** A cache command, an outgoing request, a view or a custom event. */
export interface CapturedOperation {
  readonly kind: 'cache' | 'http' | 'view' | 'custom';
  /** The command, the method and host, the template or the event's name. */
  readonly operation: string;
  readonly durationMs: number;
  /** For a cache read. */
  readonly hit: boolean | undefined;
  readonly callSite: string;
  readonly errorType: string | undefined;
}

/** What a block did. A query matcher takes it in place of the block. */
export interface Capture<Result = unknown> {
  readonly result: Result;
  readonly queries: readonly CapturedQuery[];
  readonly transactions: readonly CapturedTransaction[];
  readonly operations: readonly CapturedOperation[];
}

export interface CaptureOptions {
  /** List catalog reads, migrations, `SET` and pings among the queries. */
  housekeeping?: boolean;
  /** List `BEGIN`, `COMMIT`, `SAVEPOINT` and their kin among the queries. */
  transactions?: boolean;
}
