import { detach } from './detach.ts';
import { MAX_SCANNED_CHARS } from './limits.ts';
import { type Token, termAt, tokenAt } from './scan/token.ts';
import { tokenize } from './scan/tokenize.ts';
import { anyWord } from './scan/words.ts';
import { collapse } from './shape/collapse.ts';
import { print } from './shape/print.ts';
import type { Dialect } from './statement.ts';
import { wordSet } from './word-set.ts';

/** Why a text must not be sent behind `EXPLAIN`. */
export type Refusal = 'several' | 'unreadable' | 'command' | 'side-effect' | 'reads-nothing';

const QUERY_STARTS = wordSet('DELETE INSERT MERGE REPLACE SELECT TABLE UPDATE VALUES WITH');
const AFTER_ASSIGNMENTS = wordSet('LIMIT ORDER WHERE');
const WRITE_MODIFIERS = wordSet('IGNORE LOW_PRIORITY QUICK');

// MySQL works out constant expressions while it plans, and no transaction undoes these.
const hasSideEffect = anyWord('dumpfile get_lock nextval outfile release_all_locks release_lock setval');
const isDuplicate = anyWord('duplicate');

/** The index of the first token outside brackets, from `start` on, that matches; or the number of tokens. */
function findOutside(
  tokens: readonly Token[],
  start: number,
  matches: (term: string, at: number) => boolean,
): number {
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    const term = termAt(tokens, at);
    if (term === '(') depth++;
    else if (term === ')') depth--;
    else if (depth === 0 && matches(term, at)) return at;
  }
  return tokens.length;
}

/** MySQL explains no write and no locking read in a read-only transaction. This is the query that finds their rows. */
function readingPart(text: string, tokens: readonly Token[]): string | undefined {
  const find = (start: number, term: string): number => findOutside(tokens, start, (each) => each === term);
  const startOf = (at: number): number => tokenAt(tokens, at)?.start ?? text.length;
  const endOf = (at: number): number => tokenAt(tokens, at)?.end ?? text.length;
  const verbAt = findOutside(tokens, 0, (term) => term !== 'WITH' && QUERY_STARTS.has(term));
  const verb = termAt(tokens, verbAt);
  const ctes = text.slice(0, startOf(verbAt));
  const endAt = findOutside(tokens, verbAt, (term, at) => {
    const next = tokenAt(tokens, at + 1);
    return (
      term === 'RETURNING' ||
      (term === 'FOR' && next?.term === 'UPDATE') ||
      (term === 'ON' && isDuplicate(next))
    );
  });
  const end = startOf(endAt);

  if (verb === 'UPDATE') {
    let lastModifierAt = verbAt;
    while (WRITE_MODIFIERS.has(termAt(tokens, lastModifierAt + 1))) lastModifierAt++;
    const setAt = find(verbAt, 'SET');
    const restAt = findOutside(tokens, setAt, (term) => AFTER_ASSIGNMENTS.has(term));
    return `${ctes}SELECT * FROM ${text.slice(endOf(lastModifierAt), startOf(setAt))} ${text.slice(startOf(restAt), end)}`;
  }
  if (verb === 'DELETE') {
    const usingAt = findOutside(
      tokens,
      verbAt,
      (term, at) => term === 'USING' && termAt(tokens, at + 1) !== '(',
    );
    return `${ctes}SELECT * FROM ${text.slice(endOf(usingAt < endAt ? usingAt : find(verbAt, 'FROM')), end)}`;
  }
  if (verb !== 'INSERT' && verb !== 'REPLACE') return text.slice(0, end);
  const queryAt = findOutside(tokens, verbAt, (term) => term === 'SELECT' || term === 'WITH');
  return queryAt < endAt ? text.slice(startOf(queryAt), end) : undefined;
}

/** The text to put behind `EXPLAIN`, if it is surely one query, which `EXPLAIN` will not run. */
export function explainable(text: string, dialect: Dialect): { text: string } | { refusal: Refusal } {
  const isMysql = dialect === 'mysql';
  // MySQL runs what stands in these comments.
  if (text.length > MAX_SCANNED_CHARS || (isMysql && /\/\*M?!/.test(text))) return { refusal: 'unreadable' };
  const { tokens, broken } = tokenize(text, dialect);
  if (broken) return { refusal: 'unreadable' };
  if (tokens.some(({ term }) => term === ';')) return { refusal: 'several' };
  if (!QUERY_STARTS.has(tokens.find(({ term }) => term !== '(')?.term ?? '')) return { refusal: 'command' };
  if (!isMysql) return { text };
  if (tokens.some(hasSideEffect)) return { refusal: 'side-effect' };
  const reading = readingPart(text, tokens);
  return reading === undefined ? { refusal: 'reads-nothing' } : { text: reading };
}

/** A piece of SQL without its values. Unlike `analyzeSql`, it caches nothing. */
export function maskSql(text: string, dialect: Dialect): string {
  const overflowed = text.length > MAX_SCANNED_CHARS;
  const scanned = text.slice(0, MAX_SCANNED_CHARS);
  const { tokens, traits } = tokenize(scanned, dialect);
  return detach(print(scanned, collapse(tokens, traits, overflowed), overflowed));
}
