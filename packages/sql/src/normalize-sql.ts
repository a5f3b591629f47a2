import { analyze } from './analyze.ts';
import { ChosenAliases } from './fold/chosen-aliases.ts';
import { DIALECTS, type Dialect, type NormalizedSql, type Statement } from './statement.ts';
import { StatementCache } from './statement-cache.ts';

const postgresqlCache = new StatementCache();
const mysqlCache = new StatementCache();
const sqliteCache = new StatementCache();
const chosenAliases = new ChosenAliases();

function typeName(value: unknown): string {
  if (Array.isArray(value)) return 'an array';
  return value === null ? 'null' : typeof value;
}

function cacheOf(dialect: Dialect): StatementCache {
  if (dialect === 'postgresql') return postgresqlCache;
  if (dialect === 'mysql') return mysqlCache;
  if (dialect === 'sqlite') return sqliteCache;
  const given = typeof dialect === 'string' ? JSON.stringify(dialect) : typeName(dialect);
  throw new TypeError(`The SQL dialect must be one of ${DIALECTS.join(', ')}, but got ${given}.`);
}

/** Masks and classifies a statement. Accepts any text; a cached one gets the same object. */
export function analyzeSql(text: string, dialect: Dialect): Statement {
  if (typeof text !== 'string') {
    throw new TypeError(`The SQL text must be a string, but got ${typeName(text)}.`);
  }
  const cache = cacheOf(dialect);
  let statement = cache.get(text);
  if (statement === undefined) {
    statement = analyze(text, dialect, chosenAliases);
    cache.set(text, statement);
  }
  return statement;
}

/**
 * Removes the values from a statement and names its shape. The dialect defaults to `postgresql`.
 *
 * @example
 * normalizeSql('SELECT * FROM books WHERE id IN (1, 2)').sql; // SELECT * FROM books WHERE id IN (?)
 */
export function normalizeSql(text: string, options: { dialect?: Dialect } = {}): NormalizedSql {
  if (typeName(options) !== 'object') {
    throw new TypeError(
      `normalizeSql takes options such as { dialect: 'mysql' }, but got ${typeName(options)}.`,
    );
  }
  const { dialect = 'postgresql' } = options;
  const known = analyzeSql(text, dialect);
  // The answer must not depend on what has run before.
  const { sql, fingerprint, operation, tables, summary } = known.hasFoldedAliases
    ? analyze(text, dialect)
    : known;
  return { sql, fingerprint, operation, tables: [...tables], summary };
}
