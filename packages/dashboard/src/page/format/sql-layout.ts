import type { SqlToken } from './sql-tokens.ts';

const CLAUSES = new Set(
  'SELECT FROM WHERE GROUP HAVING ORDER LIMIT UNION VALUES SET RETURNING JOIN LEFT RIGHT INNER FULL CROSS'.split(
    ' ',
  ),
);
/** Words after which a clause keyword continues the phrase, as in `LEFT JOIN` and `DELETE FROM`. */
const LEAD_INS = new Set('LEFT RIGHT INNER FULL CROSS OUTER DELETE DISTINCT DEFAULT'.split(' '));
const WIDTH = 96;
const SHORT_LIST = 40;
const MAX_DEPTH = 8;

const plain = (text: string): SqlToken => ({ kind: 'plain', text });
const keywordOf = (token: SqlToken | undefined): string =>
  token?.kind === 'keyword' ? token.text.toUpperCase() : '';
const lengthOf = (tokens: readonly SqlToken[]): number =>
  tokens.reduce((sum, { text }) => sum + text.length, 0);

/** The first index from `from` on that fits and is in no brackets, or else where the enclosing brackets close. */
function findOuter(tokens: readonly SqlToken[], from: number, fits: (index: number) => boolean): number {
  let depth = 0;
  for (let index = from; index < tokens.length; index++) {
    if (depth === 0 && fits(index)) return index;
    if (tokens[index]?.text === '(') depth += 1;
    if (tokens[index]?.text === ')' && --depth < 0) return index;
  }
  return tokens.length;
}

/** Cuts at each space in no brackets that `startsPart` accepts, and drops that space. */
function split(tokens: readonly SqlToken[], startsPart: (space: number) => boolean): SqlToken[][] {
  const parts: SqlToken[][] = [[]];
  let depth = 0;
  for (const [index, token] of tokens.entries()) {
    if (token.text === '(') depth += 1;
    if (token.text === ')') depth -= 1;
    if (depth === 0 && token.text === ' ' && startsPart(index)) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

function newLine(indent: number): SqlToken {
  return plain(`\n${' '.repeat(indent)}`);
}

function withSubqueries(tokens: readonly SqlToken[], indent: number): SqlToken[] {
  const laid: SqlToken[] = [];
  for (let index = 0; index < tokens.length; index++) {
    laid.push(...tokens.slice(index, index + 1));
    if (tokens[index]?.text !== '(' || !['SELECT', 'WITH'].includes(keywordOf(tokens[index + 1]))) continue;
    const inner = tokens.slice(
      index + 1,
      findOuter(tokens, index + 1, () => false),
    );
    if (lengthOf(inner) <= WIDTH / 2 || indent > 4 * MAX_DEPTH) continue;
    laid.push(newLine(indent + 2), ...layOut(inner, indent + 2), newLine(indent));
    index += inner.length;
  }
  return laid;
}

function layOutClause(clause: readonly SqlToken[], indent: number): SqlToken[] {
  if (lengthOf(clause) <= WIDTH) return [...clause];
  const isConnective = (space: number): boolean => {
    const word = keywordOf(clause[space + 1]);
    const before = clause
      .slice(0, space)
      .map(keywordOf)
      .findLast((each) => each === 'AND' || each === 'BETWEEN');
    return word === 'OR' || word === 'ON' || (word === 'AND' && before !== 'BETWEEN');
  };
  const startsPart = (space: number): boolean =>
    clause[space - 1]?.text === ',' || (keywordOf(clause[space + 1]) !== '' && isConnective(space));
  let used = 0;
  return split(clause, startsPart).flatMap((part, index) => {
    const fits = used + lengthOf(part) < WIDTH && !['AND', 'OR', 'ON'].includes(keywordOf(part[0]));
    used = (fits ? used : 0) + lengthOf(part) + 1;
    const lead = index === 0 ? [] : [fits ? plain(' ') : newLine(indent + 2)];
    return [...lead, ...withSubqueries(part, indent + 2)];
  });
}

/** A line for each clause. Long lists are wrapped, and long conditions and subqueries get lines of their own. */
export function layOut(tokens: readonly SqlToken[], indent = 0): SqlToken[] {
  const startsClause = (space: number): boolean =>
    CLAUSES.has(keywordOf(tokens[space + 1])) && !LEAD_INS.has(keywordOf(tokens[space - 1]));
  return split(tokens, startsClause).flatMap((clause, index) => [
    ...(index > 0 ? [newLine(indent)] : []),
    ...layOutClause(clause, indent),
  ]);
}

/** An ORM names every column, which pushes what tells its queries apart out of sight. A short first one is kept. */
export function elideColumns(tokens: readonly SqlToken[]): SqlToken[] {
  const kept: SqlToken[] = [];
  for (let index = 0; index < tokens.length; index++) {
    kept.push(...tokens.slice(index, index + 1));
    if (keywordOf(tokens[index]) !== 'SELECT') continue;
    const from = findOuter(tokens, index + 1, (at) => keywordOf(tokens[at]) === 'FROM');
    const columns = tokens.slice(index + 1, from);
    // A subquery among them may be just what is slow.
    if (columns.some((token) => keywordOf(token) === 'SELECT')) continue;
    const first = columns.slice(
      0,
      findOuter(columns, 0, (at) => columns[at]?.text === ','),
    );
    if (
      keywordOf(tokens[from]) !== 'FROM' ||
      first.length === columns.length ||
      lengthOf(columns) <= 2 * SHORT_LIST
    )
      continue;
    kept.push(
      ...(lengthOf(first) <= SHORT_LIST ? [...first, plain(',')] : []),
      plain(' '),
      plain('…'),
      plain(' '),
    );
    index = from - 1;
  }
  return kept;
}
