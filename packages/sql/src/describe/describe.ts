import { MAX_SUMMARY_CHARS } from '../limits.ts';
import { endOfStatement, type Token } from '../scan/token.ts';
import type { Dialect, StatementKind, TransactionVerb } from '../statement.ts';
import { isHousekeeping } from './housekeeping.ts';
import { kindOf } from './kind.ts';
import type { Outline } from './outline.ts';
import { readOutline } from './outline-reader.ts';
import { isDdl, isSessionSetting } from './purpose.ts';
import { transactionVerb } from './transaction.ts';

export interface Description {
  readonly outline: Outline;
  readonly kind: StatementKind;
  readonly housekeeping: boolean;
  readonly sessionSetting: boolean;
  readonly ddl: boolean;
  readonly transaction: TransactionVerb | undefined;
}

function describeOne(text: string, tokens: readonly Token[], dialect: Dialect): Description {
  const outline = readOutline(text, tokens, dialect);
  const transaction = transactionVerb(tokens);
  if (transaction !== undefined) {
    return {
      outline,
      kind: 'transaction',
      housekeeping: false,
      sessionSetting: false,
      ddl: false,
      transaction,
    };
  }
  return {
    outline,
    kind: kindOf(tokens, outline),
    housekeeping: isHousekeeping(text, tokens, outline, dialect),
    sessionSetting: isSessionSetting(tokens, outline),
    ddl: isDdl(text, outline),
    transaction,
  };
}

const APP_WORK = 3;

function weightOf({ outline, housekeeping, transaction }: Description): number {
  // Whether this is a ping depends on its values, and one fingerprint must have one operation.
  if (outline.operation === 'SELECT' && outline.tables.length === 0) return 2;
  if (housekeeping) return 0;
  return transaction === undefined ? APP_WORK : 1;
}

function merge(main: Outline, further: Outline): void {
  for (const table of further.tables) main.addTable(table, false);
  const summary = `${main.summary}; ${further.summary}`;
  if (main.summary !== '' && further.summary !== '' && summary.length <= MAX_SUMMARY_CHARS)
    main.summary = summary;
}

/**
 * Classifies a text. Of several statements the first that does the app's work decides, so
 * `BEGIN; SET …; UPDATE …; COMMIT` is an update; later ones add their tables.
 */
export function describe(text: string, tokens: readonly Token[], dialect: Dialect): Description {
  let main: Description | undefined;
  let worksForApp = false;
  let onlySets = true;
  for (let start = 0; start < tokens.length; ) {
    const end = endOfStatement(text, tokens, start);
    if (end > start) {
      const next = describeOne(
        text,
        end - start === tokens.length ? tokens : tokens.slice(start, end),
        dialect,
      );
      worksForApp ||= !next.housekeeping && next.transaction === undefined;
      onlySets &&= next.sessionSetting || next.transaction !== undefined;
      if (main === undefined || weightOf(next) > weightOf(main)) main = next;
      else if (weightOf(next) === APP_WORK) merge(main.outline, next.outline);
    }
    start = end + 1;
  }
  if (main === undefined) return describeOne(text, [], dialect);
  if (main.housekeeping && worksForApp) main = { ...main, housekeeping: false };
  return main.sessionSetting && !onlySets ? { ...main, sessionSetting: false } : main;
}
