export { isBulk } from './bulk/is-bulk.ts';
export { explainable, maskSql, type Refusal } from './explainable.ts';
export { analyzeSql, normalizeSql } from './normalize-sql.ts';
export type { Dialect, NormalizedSql, Statement, StatementKind, TransactionVerb } from './statement.ts';
