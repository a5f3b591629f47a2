import type { Dialect } from '../statement.ts';
import { codeAt, foldWordPart, isBinary, isDigit, isSpace, isWordStart } from './characters.ts';
import { addToHash, HASH_SEED, hashOf } from './hash.ts';
import { keywordOf, traitOf } from './keywords.ts';
import { dollarTagAt, endOfComment, endOfNumber, endOfString, endOfWord, UNSURE } from './token-ends.ts';
import { TokenList } from './token-list.ts';
import { ALTERNATIVES, MIN_DIGIT_OFFSET, NUMBERED_NAME, RANGE } from './traits.ts';

const SINGLE_QUOTE = 0x27;
const DOUBLE_QUOTE = 0x22;
const BACKTICK = 0x60;
const COMMA = 0x2c;
const DOT = 0x2e;
const LOWER_A = 0x61;
const LOWER_Z = 0x7a;
const QUESTION_MARK = 0x3f;
const UNDERSCORE = 0x5f;
const AMPERSAND = 0x26;
const OPENING_BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;

/**
 * One pass over a text. Each `scan` method reads one token and returns its end. The pass stops at the
 * first thing it cannot read, and puts one value for the rest.
 */
export class Scanner {
  readonly list = new TokenList();
  /** The pass stopped early. */
  broken = false;
  /** Index of the first string whose end depends on whether backslashes escape. */
  firstAmbiguous: number | undefined;
  /** A comment after that string holds a quote, so it may really be the inside of a string. */
  quoteInComment = false;
  traits = 0;

  private readonly text: string;
  private readonly dialect: Dialect;
  private readonly backslashEscapes: boolean;
  private inEscapeString = false;

  constructor(text: string, dialect: Dialect, backslashEscapes: boolean) {
    this.text = text;
    this.dialect = dialect;
    this.backslashEscapes = backslashEscapes;
  }

  scan(): this {
    const { text, list } = this;
    const nameQuote = this.dialect === 'mysql' ? BACKTICK : DOUBLE_QUOTE;
    let at = 0;
    while (at !== UNSURE && at < text.length) {
      const code = text.charCodeAt(at);
      // Most of what an ORM writes is quoted names.
      if (code === nameQuote) at = this.scanQuotedName(at, at, code);
      else if (isSpace(code)) {
        list.spaced = true;
        at++;
      } else if (code === COMMA) at = list.pushSymbol(',', at);
      else if (code === DOT && !isDigit(codeAt(text, at + 1))) at = list.pushSymbol('.', at);
      else if (isWordStart(code)) at = this.scanWord(at);
      else at = isDigit(code) ? this.scanNumber(at) : this.scanPunctuation(at, code);
    }
    this.broken = at === UNSURE;
    if (this.broken) list.pushValue('string', at);
    return this;
  }

  private scanPunctuation(at: number, code: number): number {
    const { text, dialect, list } = this;
    const symbol = String.fromCharCode(code);
    switch (symbol) {
      case ';':
        this.traits |= ALTERNATIVES;
        break;
      case '<':
      case '>':
        this.traits |= RANGE;
        break;
      case '.':
        if (!list.touchesOperand()) return this.scanNumber(at);
        break;
      case '`':
        return this.scanQuotedName(at, at, code);
      case '"':
      case "'":
        return this.scanString(at, false);
      case '$':
        return this.scanDollar(at);
      case '?':
        return list.pushValue('parameter', isDigit(codeAt(text, at + 1)) ? endOfWord(text, at + 1) : at + 1);
      case ':':
        return this.scanColon(at);
      case '@':
        return this.scanAtSign(at);
      case '[':
        if (dialect === 'sqlite') return this.scanQuotedName(at, at, code);
        break;
      case '-':
      case '/':
      case '#':
        return this.scanComment(at, symbol);
      default:
        if (symbol === '\\' || code >= 0x80 || isBinary(code)) return UNSURE;
    }
    return list.pushSymbol(symbol, at);
  }

  private scanWord(start: number): number {
    const { text, list } = this;
    let hash = HASH_SEED;
    let end = start;
    let numbered = false;
    for (; end < text.length; end++) {
      let code = text.charCodeAt(end);
      if (code < LOWER_A || code > LOWER_Z) {
        const folded = foldWordPart(code);
        if (folded !== 0) code = folded;
        // The word goes on in a folded name, such as staging_?.
        else if (code !== QUESTION_MARK || text.charCodeAt(end - 1) !== UNDERSCORE) break;
        numbered ||= isDigit(code) && end - start >= MIN_DIGIT_OFFSET;
      }
      hash = addToHash(hash, code);
    }
    const prefixedEnd = end === start + 1 ? this.scanPrefixed(start) : start;
    if (prefixedEnd !== start) return prefixedEnd;
    this.traits |= numbered ? NUMBERED_NAME : traitOf(hash);
    let keyword = keywordOf(hash, end - start);
    if (keyword !== '' && list.lastTerm() === '.') keyword = '';
    if (keyword === 'TRUE' || keyword === 'FALSE') return list.pushValue('number', end);
    return list.pushName('word', keyword, hash, start, end, numbered);
  }

  /** E'', B'', X'', N'', U&'' and U&"". Returns `start` if the letter there is no prefix. */
  private scanPrefixed(start: number): number {
    const { text } = this;
    const letter = text.charAt(start);
    const next = codeAt(text, start + 1);
    const isPostgresql = this.dialect === 'postgresql';
    if (next === SINGLE_QUOTE && 'EeBbXxNn'.includes(letter)) {
      return this.scanString(start + 1, isPostgresql && 'Ee'.includes(letter));
    }
    if (next !== AMPERSAND || !isPostgresql || !'Uu'.includes(letter)) return start;
    if (text[start + 2] === '"') return this.scanQuotedName(start, start + 2, codeAt(text, start + 2));
    return text[start + 2] === "'" ? this.scanString(start + 2, false) : start;
  }

  private scanNumber(start: number): number {
    const { text } = this;
    const numberEnd = endOfNumber(text, start);
    const end = endOfWord(text, numberEnd);
    // A MySQL name may start with digits, as in 2fa_codes.
    if (end > numberEnd && this.dialect === 'mysql' && endOfWord(text, start) === end) {
      return this.scanWord(start);
    }
    this.dropCharset();
    return this.list.pushValue('number', end);
  }

  private scanString(quoteAt: number, escapePrefix: boolean): number {
    const { text, list } = this;
    // PostgreSQL continues an E'' string, escapes included, in the string that follows it.
    this.inEscapeString = escapePrefix || (this.inEscapeString && list.last()?.kind === 'string');
    const { end, ambiguous } = endOfString(text, quoteAt, this.inEscapeString || this.backslashEscapes);
    this.dropCharset();
    list.pushValue('string', end);
    if (ambiguous && !this.inEscapeString) this.firstAmbiguous ??= list.tokens.length - 1;
    if (end === UNSURE) return end;
    // As in 'O'Brien': before a word that is no keyword, the quote is probably part of the string.
    const wordEnd = endOfWord(text, end);
    return wordEnd > end && keywordOf(hashOf(text.slice(end, wordEnd)), wordEnd - end) === '' ? UNSURE : end;
  }

  private scanQuotedName(start: number, quoteAt: number, opener: number): number {
    const { text } = this;
    const closer = opener === OPENING_BRACKET ? CLOSING_BRACKET : opener;
    let hash = addToHash(HASH_SEED, opener);
    let numbered = false;
    for (let at = quoteAt + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < LOWER_A || code > LOWER_Z) {
        if (code === closer) {
          if (numbered) this.traits |= NUMBERED_NAME;
          const doubled = closer === opener && codeAt(text, at + 1) === closer;
          if (!doubled) return this.list.pushName('quoted', '', hash, start, at + 1, numbered);
          at++;
        } else if (isBinary(code)) break;
        numbered ||= isDigit(code) && at - quoteAt > MIN_DIGIT_OFFSET;
      }
      hash = addToHash(hash, code);
    }
    return UNSURE;
  }

  private scanDollar(start: number): number {
    const { text, list } = this;
    const tag = dollarTagAt(text, start);
    if (tag === undefined) return list.pushValue('parameter', endOfWord(text, start));
    const closerAt = text.indexOf(tag, start + tag.length);
    return closerAt === -1 ? UNSURE : list.pushValue('string', closerAt + tag.length);
  }

  private scanColon(at: number): number {
    const { list } = this;
    if (this.text.startsWith('::', at)) return list.pushSymbol('::', at);
    // As in the slice tags[1:n].
    const separates = list.touchesOperand() || list.lastTerm() === '?';
    return separates ? list.pushSymbol(':', at) : this.scanNamedParameter(at, ':');
  }

  private scanAtSign(at: number): number {
    const { list, dialect } = this;
    const previous = list.lastTerm();
    const endsOperator = !list.spaced && (previous === '@' || previous === '<' || previous === '^');
    // In MySQL @name is a variable, and PostgreSQL has the operators @@, <@ and ^@.
    const isSymbol = dialect === 'mysql' || (dialect === 'postgresql' && endsOperator);
    return isSymbol ? list.pushSymbol('@', at) : this.scanNamedParameter(at, '@');
  }

  private scanNamedParameter(at: number, sigil: string): number {
    const { text, list } = this;
    const next = codeAt(text, at + 1);
    if (isDigit(next)) return list.pushValue('parameter', endOfWord(text, endOfNumber(text, at + 1)));
    const end = isWordStart(next) ? endOfWord(text, at + 1) : at + 1;
    // A letter that touches a quote is the prefix of a string.
    const isPrefix =
      end === at + 2 && codeAt(text, end) === SINGLE_QUOTE && 'Ee'.includes(text.charAt(at + 1));
    return end === at + 1 || isPrefix ? list.pushSymbol(sigil, at) : list.pushValue('parameter', end);
  }

  private scanComment(at: number, symbol: string): number {
    const end = endOfComment(this.text, at, this.dialect);
    if (end === at) return this.list.pushSymbol(symbol, at);
    if (end !== UNSURE && this.firstAmbiguous !== undefined) {
      const comment = this.text.slice(at, end);
      this.quoteInComment ||= comment.includes("'") || comment.includes('"');
    }
    this.list.spaced = true;
    return end;
  }

  /** MySQL's `_utf8mb4` before a literal belongs to the literal. */
  private dropCharset(): void {
    if (this.dialect !== 'mysql') return;
    const last = this.list.last();
    if (last?.kind === 'word' && this.text[last.start] === '_') this.list.dropLast();
  }
}
