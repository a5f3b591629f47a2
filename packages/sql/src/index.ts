export { isBulk } from './bulk/is-bulk.ts';
export { analyzeSql, normalizeSql } from './normalize-sql.ts';
export type { Dialect, NormalizedSql, Statement, StatementKind, TransactionVerb } from './statement.ts';
