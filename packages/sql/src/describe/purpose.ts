import { detach } from '../detach.ts';
import { type Token, termAt, tokenAt } from '../scan/token.ts';
import { anyWord } from '../scan/words.ts';
import { wordSet } from '../word-set.ts';
import type { Outline } from './outline.ts';

const SETTINGS = wordSet('DEALLOCATE DISCARD PRAGMA RESET SET USE');
const DEFINITIONS = wordSet('ALTER COMMENT CREATE DROP GRANT REINDEX RENAME REVOKE');
const DEFINITION_IN_BLOCK =
  /\b(?:CREATE|ALTER|DROP)\s+(?:TYPE|TABLE|INDEX|UNIQUE|SCHEMA|ROLE|POLICY|TRIGGER)\b/i;
const MAX_SEARCHED_CHARS = 4096;

const isSetConfig = anyWord('set_config');

/** As in `SELECT set_config(…), pg_catalog.set_config(…)` and MySQL's `SELECT @tenant := ?`. */
function selectsOnlySettings(tokens: readonly Token[]): boolean {
  let depth = 0;
  for (let at = 0; at < tokens.length; at++) {
    const term = termAt(tokens, at);
    if (term === '(') depth++;
    else if (term === ')') depth--;
    else if (at === 0 || (term === ',' && depth === 0)) {
      const assigns = termAt(tokens, at + 1) === '@' && termAt(tokens, at + 3) === ':';
      const callee = tokenAt(tokens, termAt(tokens, at + 2) === '.' ? at + 3 : at + 1);
      if (!assigns && !isSetConfig(callee)) return false;
    }
  }
  return true;
}

/** Whether a statement only changes the state of its connection. */
export function isSessionSetting(tokens: readonly Token[], { operation, tables }: Outline): boolean {
  // MariaDB's SET STATEMENT … FOR runs a query.
  if (tables.length > 0) return false;
  return SETTINGS.has(operation) || (operation === 'SELECT' && selectsOnlySettings(tokens));
}

/** Whether a statement defines the schema or its rights. ORMs wrap some of these in a `DO` block. */
export function isDdl(text: string, { operation }: Outline): boolean {
  if (operation !== 'DO') return DEFINITIONS.has(operation);
  return DEFINITION_IN_BLOCK.test(detach(text.slice(0, MAX_SEARCHED_CHARS)));
}
