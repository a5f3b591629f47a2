import { isOperand, symbolToken, type Token, termAt, tokenAt, type ValueKind, valueToken } from './token.ts';

/** The tokens of a scan so far, and the rules by which a value takes in what stands before it. */
export class TokenList {
  readonly tokens: Token[] = [];
  /** White space or a comment has come since the last token. */
  spaced = false;

  pushName(
    kind: 'word' | 'quoted',
    term: string,
    hash: number,
    start: number,
    end: number,
    numbered: boolean,
  ): number {
    this.push({ kind, term, hash, start, end, spaced: this.spaced, numbered });
    return end;
  }

  pushSymbol(term: string, start: number): number {
    this.push(symbolToken(term, this.spaced));
    return start + term.length;
  }

  /** Adds a value together with its signs. Adjacent strings are one value. */
  pushValue(kind: ValueKind, end: number): number {
    if (kind === 'string' && this.last()?.kind === 'string') this.dropLast();
    while (this.endsWithSign()) this.dropLast();
    this.push(valueToken(kind, this.spaced));
    return end;
  }

  dropLast(): void {
    this.spaced = this.tokens.pop()?.spaced ?? false;
  }

  last(): Token | undefined {
    return tokenAt(this.tokens, this.tokens.length - 1);
  }

  lastTerm(): string {
    return termAt(this.tokens, this.tokens.length - 1);
  }

  touchesOperand(): boolean {
    return !this.spaced && isOperand(this.last());
  }

  private endsWithSign(): boolean {
    const term = this.lastTerm();
    return (term === '-' || term === '+') && !isOperand(tokenAt(this.tokens, this.tokens.length - 2));
  }

  private push(token: Token): void {
    this.tokens.push(token);
    this.spaced = false;
  }
}
