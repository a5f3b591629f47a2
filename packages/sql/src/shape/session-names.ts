import { isDigit } from '../scan/characters.ts';
import { endOfStatement, isName, masked, nameOf, type Token, termAt, tokenAt } from '../scan/token.ts';
import { anyWord } from '../scan/words.ts';
import { wordSet } from '../word-set.ts';

const BEFORE_SETTING = wordSet('= TO (');

const isCurrent = anyWord('CURRENT');

function looksGenerated(name: string): boolean {
  for (let at = 0; at < name.length; at++) if (isDigit(name.charCodeAt(at))) return true;
  return false;
}

function mask(tokens: Token[], at: number, matches: (token: Token) => boolean): void {
  const token = tokenAt(tokens, at);
  if (isName(token) && tokenAt(tokens, at - 1)?.kind === 'word' && matches(token)) tokens[at] = masked(token);
}

/** A setting takes a quoted name for a string, as in `SET app.user_id = "7f3a"` or `PRAGMA key("…")`. */
function maskQuotedSetting(tokens: Token[], first: number, last: number): void {
  for (let at = first + 2; at <= last; at++) {
    const token = tokenAt(tokens, at);
    if (token?.kind === 'quoted' && BEFORE_SETTING.has(termAt(tokens, at - 1))) tokens[at] = masked(token);
  }
}

function maskNameIn(text: string, tokens: Token[], first: number, last: number): void {
  switch (termAt(tokens, first)) {
    case 'SAVEPOINT':
    case 'RELEASE':
      mask(tokens, last, isName);
      break;
    case 'ROLLBACK':
      if (['TO', 'SAVEPOINT'].includes(termAt(tokens, last - 1))) mask(tokens, last, isName);
      break;
    case 'SET':
    case 'PRAGMA':
      maskQuotedSetting(tokens, first, last);
      break;
    case 'DECLARE':
    case 'PREPARE':
    case 'EXECUTE':
      mask(tokens, first + 1, (token) => looksGenerated(nameOf(text, token)));
      break;
    case 'UPDATE':
    case 'DELETE':
      if (isCurrent(tokenAt(tokens, last - 2)) && termAt(tokens, last - 3) === 'WHERE')
        mask(tokens, last, (token) => looksGenerated(nameOf(text, token)));
      break;
    case 'DROP':
      if (termAt(tokens, first + 1) === 'PREPARE')
        mask(tokens, last, (token) => looksGenerated(nameOf(text, token)));
      break;
    case 'FETCH':
    case 'MOVE':
    case 'CLOSE':
    case 'DEALLOCATE':
      mask(tokens, last, (token) => looksGenerated(nameOf(text, token)));
      break;
  }
}

/** Masks names that are values: savepoints, quoted settings, numbered cursors and prepared statements. */
export function maskSessionNames(text: string, tokens: Token[]): void {
  for (let start = 0; start < tokens.length; ) {
    const end = endOfStatement(text, tokens, start);
    maskNameIn(text, tokens, start, end - 1);
    start = end + 1;
  }
}
