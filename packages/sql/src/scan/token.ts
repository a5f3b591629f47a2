import { hashOf } from './hash.ts';
import { BEFORE_EXPRESSION } from './keywords.ts';

export type ValueKind = 'string' | 'number' | 'parameter';
export type TokenKind = 'word' | 'quoted' | 'symbol' | ValueKind;

/** A piece of a statement. Only a name has a place in the text, so nothing can print a value. */
export interface Token {
  readonly kind: TokenKind;
  /** A keyword in upper case, a symbol, `?` for a value, and `''` for any other name. */
  readonly term: string;
  /** Equal for tokens that mean the same. All values share one. */
  readonly hash: number;
  readonly start: number;
  readonly end: number;
  /** White space or a comment came before it. */
  readonly spaced: boolean;
  /** A name with a digit that may be part of a generated one. */
  readonly numbered: boolean;
}

function createPair(kind: TokenKind, term: string): readonly [Token, Token] {
  const hash = hashOf(term);
  return [
    { kind, term, hash, start: 0, end: 0, spaced: false, numbered: false },
    { kind, term, hash, start: 0, end: 0, spaced: true, numbered: false },
  ];
}

const STRINGS = createPair('string', '?');
const NUMBERS = createPair('number', '?');
const PARAMETERS = createPair('parameter', '?');
const CASTS = createPair('symbol', '::');
const SYMBOLS = Array.from({ length: 0x80 }, (_, code) => createPair('symbol', String.fromCharCode(code)));

export function valueToken(kind: ValueKind, spaced: boolean): Token {
  if (kind === 'string') return STRINGS[spaced ? 1 : 0];
  return (kind === 'number' ? NUMBERS : PARAMETERS)[spaced ? 1 : 0];
}

/** An ASCII character or `::`. Tokens without a place are shared, and cost no allocation. */
export function symbolToken(term: string, spaced: boolean): Token {
  const pair = term.length === 1 ? SYMBOLS[term.charCodeAt(0)] : undefined;
  return (pair ?? CASTS)[spaced ? 1 : 0];
}

/** The placeholder that takes a token's place. */
export function masked(token: Token): Token {
  return valueToken('string', token.spaced);
}

export function tokenAt(tokens: readonly Token[], at: number): Token | undefined {
  return at >= 0 && at < tokens.length ? tokens[at] : undefined;
}

export function termAt(tokens: readonly Token[], at: number): string {
  return tokenAt(tokens, at)?.term ?? '';
}

export function isName(token: Token | undefined): token is Token & { kind: 'word' | 'quoted' } {
  return token !== undefined && (token.kind === 'word' || token.kind === 'quoted');
}

/** The index of the semicolon that ends the statement at `start`, or the number of tokens. */
export function endOfStatement(text: string, tokens: readonly Token[], start: number): number {
  if (start === 0 && !text.includes(';')) return tokens.length;
  let at = start;
  while (at < tokens.length && tokens[at]?.term !== ';') at++;
  return at;
}

/** Whether an expression can end with this token, which makes a `-` after it a subtraction. */
export function isOperand(token: Token | undefined): boolean {
  if (token === undefined) return false;
  if (token.kind === 'symbol') return token.term === ')' || token.term === ']';
  return !BEFORE_EXPRESSION.has(token.term);
}

/** A name without its quotes. */
export function nameOf(text: string, token: Token): string {
  if (token.kind !== 'quoted') return text.slice(token.start, token.end);
  const quote = text.charAt(token.end - 1);
  const prefixLength = text.charAt(token.start) === quote || quote === ']' ? 0 : 'U&'.length;
  const name = text.slice(token.start + prefixLength + 1, token.end - 1);
  return name.includes(quote) ? name.replaceAll(quote + quote, quote) : name;
}
