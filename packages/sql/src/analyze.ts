import { readBatch } from './bulk/batch.ts';
import { readPage } from './bulk/page.ts';
import { describe } from './describe/describe.ts';
import { detach } from './detach.ts';
import { MAX_SCANNED_CHARS } from './limits.ts';
import { unwrapSequelizeInsert } from './scan/sequelize-wrapper.ts';
import { tokenize } from './scan/tokenize.ts';
import { fingerprint } from './shape/fingerprint.ts';
import { maskGeneratedNames } from './shape/generated-names.ts';
import { collapseLists } from './shape/lists.ts';
import { print } from './shape/print.ts';
import { collapseRepeats } from './shape/repeats.ts';
import { maskDoubleQuotedValues } from './shape/sqlite-strings.ts';
import { collapseUnionRows } from './shape/union-rows.ts';
import type { Dialect, Statement } from './statement.ts';

/** Scans, shapes and describes a text, without the cache. */
export function analyze(input: string, dialect: Dialect): Statement {
  const overflowed = input.length > MAX_SCANNED_CHARS;
  const text = unwrapSequelizeInsert(overflowed ? input.slice(0, MAX_SCANNED_CHARS) : input);

  const scanned = tokenize(text, dialect);
  if (dialect === 'sqlite') maskDoubleQuotedValues(text, scanned);
  const { batchSize, takesArray, hasEquality } = readBatch(text, scanned, dialect);
  const page = readPage(text, scanned, hasEquality);

  if (dialect === 'sqlite') collapseUnionRows(scanned);
  maskGeneratedNames(text, scanned);
  const tokens = collapseRepeats(collapseLists(scanned, overflowed));

  const { outline, kind, housekeeping, sessionSetting, ddl, transaction } = describe(text, tokens, dialect);
  const tables = Object.freeze(outline.tables.map((table) => detach(table.full)));
  return {
    sql: detach(print(text, tokens, overflowed)),
    fingerprint: fingerprint(tokens),
    operation: outline.operation,
    tables,
    foldedTables: tables,
    summary: detach(outline.summary || outline.operation),
    kind,
    // What was not read may be the app's work.
    housekeeping: housekeeping && !overflowed,
    sessionSetting: sessionSetting && !overflowed,
    ddl,
    transaction,
    batchSize,
    takesArray,
    page,
  };
}
