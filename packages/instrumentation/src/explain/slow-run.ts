// The part that is loaded before a query has been slow.
import type { QuerySpan } from '@acme/core';
import type { Dialect } from '@acme/sql';
import { property } from '../drivers/untyped.ts';

/** What it takes to ask for a query's plan, after its span has let go of it. */
export interface SlowRun {
  readonly driver: string;
  readonly dialect: Dialect;
  readonly text: string;
  readonly values: unknown;
  /** The rows that it returned or changed, if it succeeded. */
  readonly rows: number | undefined;
  readonly connection: object | undefined;
  readonly request: object | undefined;
  /** Where pg's socket led. A closed one no longer tells. */
  readonly remotePort: unknown;
  /** The app's statement that chose the connection's schema or database. */
  readonly schemaChoice: SchemaChoice | undefined;
}

export interface SchemaChoice {
  readonly text: string;
  readonly values: unknown;
}

const CHOOSES_SCHEMA =
  /^\s*USE\b|\bsearch_path\b|^\s*SET\s+(?:\w+\s+)?SCHEMA\b|^\s*(?:DISCARD|RESET)\s+ALL\b/i;
const IS_LOCAL = /^\s*SET\s+LOCAL\b|\btrue\s*\)/i;

const choices = new WeakMap<object, { session?: SchemaChoice; local?: SchemaChoice | undefined }>();

/** Follows `SET search_path` and `USE`, without which a plan could be that of another schema's table. */
export function followSchema({ statement, connection, text, values, failed }: QuerySpan): void {
  if (!connection) return;
  if (statement.transaction === 'commit' || statement.transaction === 'rollback') {
    const known = choices.get(connection);
    if (known) known.local = undefined;
  } else if (statement.sessionSetting && !failed && CHOOSES_SCHEMA.test(text)) {
    const choice = { text, values };
    choices.set(
      connection,
      IS_LOCAL.test(text) ? { ...choices.get(connection), local: choice } : { session: choice },
    );
  }
}

export function slowRunOf(query: QuerySpan): SlowRun {
  const { driver, dialect, text, values, connection, request } = query;
  const known = connection && choices.get(connection);
  return {
    driver,
    dialect,
    text,
    values: Array.isArray(values) ? [...values] : values,
    rows: query.failed ? undefined : query.rows,
    connection,
    request,
    remotePort: property(property(property(connection, 'connection'), 'stream'), 'remotePort'),
    schemaChoice: known?.local ?? known?.session,
  };
}
