import { readBulk } from './bulk/read-bulk.ts';
import { describe } from './describe/describe.ts';
import type { Outline } from './describe/outline.ts';
import { detach } from './detach.ts';
import type { ChosenAliases } from './fold/chosen-aliases.ts';
import { foldGeneratedNames } from './fold/generated-names.ts';
import type { Source } from './fold/rename.ts';
import { MAX_SCANNED_CHARS } from './limits.ts';
import { unwrapSequelizeInsert } from './scan/sequelize-wrapper.ts';
import { tokenize } from './scan/tokenize.ts';
import { ALIAS } from './scan/traits.ts';
import { maskSecrets } from './secrets/mask-secrets.ts';
import { collapse } from './shape/collapse.ts';
import { fingerprint } from './shape/fingerprint.ts';
import { print } from './shape/print.ts';
import { maskSessionNames } from './shape/session-names.ts';
import { maskDoubleQuotedValues } from './shape/sqlite-strings.ts';
import { collapseUnionRows } from './shape/union-rows.ts';
import type { Dialect, Statement } from './statement.ts';

function tablesOf({ tables }: Outline): readonly string[] {
  return tables.map((table) => detach(table.full));
}

/** What is stored of a statement, once some of its names are folded. */
function refold(statement: Statement, { text, tokens }: Source, dialect: Dialect, cut: boolean): Statement {
  const { outline } = describe(text, tokens, dialect);
  return {
    ...statement,
    sql: detach(print(text, tokens, cut)),
    fingerprint: fingerprint(tokens),
    foldedTables: tablesOf(outline),
    summary: detach(outline.summary || outline.operation),
  };
}

/** Scans, shapes and describes a text, without the cache. Without `aliases`, the text alone decides. */
export function analyze(input: string, dialect: Dialect, aliases?: ChosenAliases): Statement {
  const overflowed = input.length > MAX_SCANNED_CHARS;
  const text = unwrapSequelizeInsert(overflowed ? input.slice(0, MAX_SCANNED_CHARS) : input);

  const scan = tokenize(text, dialect);
  const { tokens: scanned, broken, traits } = scan;
  maskSecrets(text, scanned, dialect, broken);
  if (dialect === 'sqlite') maskDoubleQuotedValues(text, scanned);
  const { batchSize, takesArray, page } = readBulk(text, scan, dialect);

  if (dialect === 'sqlite') collapseUnionRows(scanned);
  maskSessionNames(text, scanned);
  const tokens = collapse(scanned, traits, overflowed);

  const { outline, kind, housekeeping, sessionSetting, ddl, transaction } = describe(text, tokens, dialect);
  const tables = tablesOf(outline);
  let statement: Statement = {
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
    hasFoldedAliases: false,
  };

  let source: Source = { text, tokens };
  const folded = foldGeneratedNames(source, traits, outline.tables);
  if (folded !== undefined) {
    // Branches that differed only in a generated name are equal now.
    source = { text: folded.text, tokens: collapse(folded.tokens, traits, false) };
    statement = refold(statement, source, dialect, overflowed);
  }
  const numbered = ddl || (traits & ALIAS) === 0 ? undefined : aliases?.fold(source, statement.fingerprint);
  if (numbered === undefined) return statement;
  return { ...refold(statement, numbered, dialect, overflowed), hasFoldedAliases: true };
}
