import { isName, nameOf, type Token, termAt, tokenAt } from '../scan/token.ts';

const KEY_NAME = /(?:^|_)(?:id|ID|pk|uuid|guid|key)$|[a-z](?:Id|ID|Uuid|Key)$|^(?:ctid|rowid|Id)$/;

/** Whether the token names a column that looks like a key: `id`, `author_id`, `authorId`. */
export function isKeyColumn(text: string, token: Token | undefined): boolean {
  return isName(token) && KEY_NAME.test(nameOf(text, token));
}

/** The last part of the dotted name that starts here. */
export function columnFrom(tokens: readonly Token[], start: number): Token | undefined {
  let at = start;
  while (termAt(tokens, at) === '(') at++;
  while (termAt(tokens, at + 1) === '.') at += 2;
  return tokenAt(tokens, at);
}

/** The column on the left of the operator at `at`. */
export function columnBefore(tokens: readonly Token[], at: number): Token | undefined {
  const token = tokenAt(tokens, termAt(tokens, at - 1) === ')' ? at - 2 : at - 1);
  return isName(token) ? token : undefined;
}
