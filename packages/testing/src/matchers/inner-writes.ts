import { analyzeSql, type Dialect, type Statement } from '@acme/sql';

// The text is masked, so only a quoted name can hide a bracket.
const TOKEN = /"[^"]*"|`[^`]*`|\((?: ?(INSERT|UPDATE|DELETE|MERGE)\b)?|\)/gi;

/** A statement, and each write in its `WITH` clause: its own kind tells of one write at most. */
export function withInnerWrites(statement: Statement, dialect: Dialect): Statement[] {
  const { sql } = statement;
  const found = [statement];
  if (!/^WITH\b/i.test(sql)) return found;
  const openWrites: (number | undefined)[] = [];
  for (const { 0: token, 1: verb, index } of sql.matchAll(TOKEN)) {
    if (token.startsWith('(')) openWrites.push(verb ? index + 1 : undefined);
    const start = token === ')' ? openWrites.pop() : undefined;
    if (start !== undefined) found.push(analyzeSql(sql.slice(start, index), dialect));
  }
  return found;
}
