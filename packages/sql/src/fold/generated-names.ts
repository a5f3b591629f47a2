import type { TableName } from '../describe/table-name.ts';
import { isName, nameOf, type Token, termAt, tokenAt } from '../scan/token.ts';
import { NUMBERED_NAME } from '../scan/traits.ts';
import { anyWord } from '../scan/words.ts';
import { wordSet } from '../word-set.ts';
import { foldName, type NameRole } from './generated-name.ts';
import { rename, type Source } from './rename.ts';

/** A random name may happen to have no digit. */
const SCRATCH_TABLE = /^(?:te?mp|stag(?:e|ing)|scratch)_/i;
const BEFORE_RELATION = wordSet(`
  CONCURRENTLY DATABASE EXISTS INDEX INTO LISTEN NOTIFY SCHEMA SEQUENCE TABLE UNLISTEN USE VIEW`);
const SMALL_NUMBER = /^\D+\d{1,2}$/;

const isSearchPath = anyWord('search_path');

function isScratchTable({ name }: TableName): boolean {
  return name.includes('_') && SCRATCH_TABLE.test(name);
}

function namesTable(text: string, tables: readonly TableName[], token: Token | undefined): boolean {
  if (!isName(token)) return false;
  const length = token.end - token.start - (token.kind === 'quoted' ? 2 : 0);
  for (const { name } of tables) if (name.length === length && name === nameOf(text, token)) return true;
  return false;
}

function roleAt({ text, tokens }: Source, at: number, tables: readonly TableName[]): NameRole {
  const previous = termAt(tokens, at - 1);
  const next = termAt(tokens, at + 1);
  // In `ADD COLUMN IF NOT EXISTS` a column follows.
  const isDefined = BEFORE_RELATION.has(previous) && (previous !== 'EXISTS' || termAt(tokens, 0) !== 'ALTER');
  if (isDefined || next === '.' || namesTable(text, tables, tokenAt(tokens, at))) return 'relation';
  if (previous !== 'TYPE' && next === 'AS' && termAt(tokens, at + 2) === '(') return 'relation';
  if (namesTable(text, tables, tokenAt(tokens, previous === 'AS' ? at - 2 : at - 1))) return 'relation';
  if (previous === 'TO' && termAt(tokens, at - 2) === 'RENAME') return 'relation';
  if (isSearchPath(tokenAt(tokens, at - 2))) return 'relation';
  return previous === 'AS' ? 'alias' : 'other';
}

/** `level_1 JOIN level_2`: small numbers that tell two names of one statement apart were chosen by its author. */
function keepSiblings(folded: Map<string, string>): void {
  const namesByFolded = new Map<string, string[]>();
  for (const [name, result] of folded) {
    if (!SMALL_NUMBER.test(name)) continue;
    const names = namesByFolded.get(result);
    if (names === undefined) namesByFolded.set(result, [name]);
    else names.push(name);
  }
  for (const names of namesByFolded.values())
    if (names.length > 1) for (const name of names) folded.delete(name);
}

/** Puts `?` for the random or numbered part of names. `undefined` if the statement has no such name. */
export function foldGeneratedNames(
  source: Source,
  traits: number,
  tables: readonly TableName[],
): Source | undefined {
  const hasScratchTable = tables.some(isScratchTable);
  if ((traits & NUMBERED_NAME) === 0 && !hasScratchTable) return undefined;
  const { text, tokens } = source;
  let folded: Map<string, string> | undefined;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    if (token?.term !== '' || !(hasScratchTable || token.numbered)) continue;
    const name = nameOf(text, token);
    if (folded?.has(name) || !(token.numbered || SCRATCH_TABLE.test(name))) continue;
    const result = foldName(name, roleAt(source, at, tables));
    if (result !== name) folded = (folded ?? new Map()).set(name, result);
  }
  if (folded === undefined) return undefined;
  keepSiblings(folded);
  return rename(source, (token) => (token.term === '' ? folded.get(nameOf(text, token)) : undefined));
}
