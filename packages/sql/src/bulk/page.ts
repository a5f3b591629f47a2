import { detach } from '../detach.ts';
import { type Token, termAt, tokenAt } from '../scan/token.ts';
import { anyWord } from '../scan/words.ts';
import type { Count, Page } from '../statement.ts';
import { columnBefore, columnFrom, isKeyColumn } from './filters.ts';

/** Beside `author_id = ?`, `created_at < ? ORDER BY created_at LIMIT 3` is one parent's latest rows. */
const MIN_ROWS_BESIDE_EQUALITY = 50;
const ALWAYS: Page = { limit: Infinity, offset: 0, minLimit: 0 };
const COUNT = /\s*(,\s*)?\(?(?:'?(\d+)'?|[$?](\d+)|[$:@](\w+)|\?)/y;

const isFirstOrNext = anyWord('FIRST NEXT');
const isSkip = anyWord('SKIP');
const isLocked = anyWord('LOCKED');

class PageReader {
  private readonly text: string;
  private readonly tokens: readonly Token[];
  private readonly hasEquality: boolean;
  private readonly above = new Set<number>();
  private readonly below = new Set<number>();
  private parameters = 0;
  private writes = false;
  private orderedBy: Token | undefined;
  private offset: Count = 0;
  private page: Page | undefined;

  constructor(text: string, tokens: readonly Token[], hasEquality: boolean) {
    this.text = text;
    this.tokens = tokens;
    this.hasEquality = hasEquality;
  }

  read(): Page | undefined {
    const { tokens } = this;
    for (let at = 0; at < tokens.length; at++) {
      const token = tokens[at];
      if (token === undefined || token.term === '' || token.term === '.' || token.term === ',') continue;
      if (this.readTerm(token, at)) return ALWAYS;
    }
    return this.page;
  }

  /** True if the statement is a page whatever its values. */
  private readTerm(token: Token, at: number): boolean {
    const { tokens } = this;
    const previous = tokenAt(tokens, at - 1);
    switch (token.term) {
      case '?':
        // mysql2's `??` takes one value.
        if (token.kind === 'parameter' && (token.spaced || previous?.kind !== 'parameter')) this.parameters++;
        return false;
      case '<':
      case '>':
      case 'BETWEEN':
        return this.readComparison(token.term, at);
      case 'UPDATE':
      case 'DELETE':
        this.writes ||= previous?.term !== 'FOR';
        // A worker that takes rows from a queue.
        return isSkip(tokenAt(tokens, at + 1)) && isLocked(tokenAt(tokens, at + 2));
      case 'BY':
        if (previous?.term === 'ORDER') this.orderedBy = columnFrom(tokens, at + 1);
        return false;
      case 'OFFSET':
        this.offset = this.countAt(token.end, 0)?.count ?? 0;
        return false;
      case 'LIMIT':
        this.readLimit(token, at);
        return false;
      case 'FETCH': {
        const next = tokenAt(tokens, at + 1);
        if (at > 0 && next !== undefined && isFirstOrNext(next)) this.readLimit(next, at + 1);
        return at === 0;
      }
      default:
        return token.term === 'MOVE' && at === 0;
    }
  }

  /** True for a range of keys, as in `id >= ? AND id < ?`. */
  private readComparison(term: string, at: number): boolean {
    const { tokens, above, below } = this;
    if (termAt(tokens, at + 1) === '>') return false;
    const column = this.firstOfTuple(at) ?? columnBefore(tokens, at);
    if (column === undefined) return false;
    if (term !== '<') above.add(column.hash);
    if (term !== '>') below.add(column.hash);
    const isRange = above.has(column.hash) && below.has(column.hash);
    return isRange && !this.hasEquality && isKeyColumn(this.text, column);
  }

  /** The `a` of `(a, b) > (?, ?)`. */
  private firstOfTuple(operatorAt: number): Token | undefined {
    const { tokens } = this;
    if (termAt(tokens, operatorAt - 1) !== ')') return undefined;
    let at = operatorAt - 2;
    while (at > 0 && ['', '.', ','].includes(termAt(tokens, at))) at--;
    return termAt(tokens, at) === '(' ? columnFrom(tokens, at + 1) : undefined;
  }

  private readLimit(keyword: Token, at: number): void {
    const first = this.countAt(keyword.end, 0);
    let { offset } = this;
    this.offset = 0;
    if (first === undefined || this.page !== undefined) return;
    let limit = first.count;
    const bound = tokenAt(this.tokens, at + 1)?.kind === 'parameter' ? 1 : 0;
    const next = tokenAt(this.tokens, termAt(this.tokens, at + 2) === '::' ? at + 4 : at + 2);
    if (next?.term === 'OFFSET') offset = this.countAt(next.end, bound)?.count ?? 0;
    else if (next?.term === ',') {
      offset = limit;
      limit = this.countAt(first.end, bound)?.count ?? 1;
    }
    const minLimit = this.minLimit();
    if (limit !== 1 && (offset !== 0 || minLimit !== Infinity)) this.page = { limit, offset, minLimit };
  }

  private minLimit(): number {
    const { orderedBy: column, hasEquality } = this;
    if (this.writes) return 2;
    if (column === undefined || !(this.above.has(column.hash) || this.below.has(column.hash)))
      return Infinity;
    return hasEquality && !isKeyColumn(this.text, column) ? MIN_ROWS_BESIDE_EQUALITY : 2;
  }

  /** Tokens hold no values, so this reads the text. `skipped` parameters lie before it and are not counted yet. */
  private countAt(start: number, skipped: number): { count: Count; end: number } | undefined {
    COUNT.lastIndex = start;
    const match = COUNT.exec(this.text);
    if (match === null) return undefined;
    const [, , literal, position, name] = match;
    const end = COUNT.lastIndex;
    // The last match of any expression keeps its text alive.
    COUNT.lastIndex = 0;
    COUNT.test('0');
    if (literal !== undefined) return { count: Number(literal), end };
    if (name !== undefined) return { count: { parameter: detach(name) }, end };
    const parameter = position === undefined ? this.parameters + skipped : Number(position) - 1;
    return { count: { parameter }, end };
  }
}

/** What makes a statement one page of a longer walk, if anything can. */
export function readPage(text: string, tokens: readonly Token[], hasEquality: boolean): Page | undefined {
  return new PageReader(text, tokens, hasEquality).read();
}
