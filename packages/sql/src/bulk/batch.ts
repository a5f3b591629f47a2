import { isName, nameOf, type Token, termAt, tokenAt } from '../scan/token.ts';
import { ROW_SOURCES } from '../scan/traits.ts';
import { anyWord } from '../scan/words.ts';
import { isPlainConstant } from '../shape/constants.ts';
import type { Dialect } from '../statement.ts';
import { columnBefore, columnFrom, isKeyColumn } from './filters.ts';

/** Beside `author_id = ?`, a shorter list is taken for a fixed filter, such as `status IN (?, ?)`. */
const MIN_ITEMS_BESIDE_EQUALITY = 10;
/** Two alternatives are more often the two directions of one relation than a list of keys. */
const MIN_ALTERNATIVES = 3;

const isAny = anyWord('ANY SOME');
const isRowSource = anyWord(ROW_SOURCES);

export interface Batch {
  readonly batchSize: number;
  readonly takesArray: boolean;
  /** A filter compares a column with one value, as the query for one parent row does. */
  readonly hasEquality: boolean;
}

interface List {
  readonly column: Token | undefined;
  /** `undefined` for a bound array. */
  readonly size: number | undefined;
}

/** The number of items in the bracket that opens at `start`, and where it closes. */
function measure(tokens: readonly Token[], start: number): { size: number; end: number } {
  let size = 1;
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    const term = termAt(tokens, at);
    if (term === '(' || term === '[') depth++;
    else if (term === ',' && depth === 1) size++;
    else if ((term === ')' || term === ']') && --depth === 0) return { size, end: at };
  }
  return { size, end: tokens.length };
}

/** Each `read` method returns the index of the last token that it has dealt with. */
class BatchReader {
  private readonly text: string;
  private readonly tokens: readonly Token[];
  private readonly dialect: Dialect;
  private readonly lists: List[] = [];
  /** How often a column of a table is compared with one value. */
  private equalities: Map<number, { column: Token; size: number }> | undefined;
  private readonly outerFiltering: boolean[] = [];
  private filtering = false;
  private table = 0;
  private rows = 1;
  private unionRows = 1;
  private takesRows = false;
  private hasAlternatives = false;
  private inUpdate = false;
  private whens: { column: Token | undefined; size: number } | undefined;

  constructor(text: string, tokens: readonly Token[], dialect: Dialect) {
    this.text = text;
    this.tokens = tokens;
    this.dialect = dialect;
  }

  read(): Batch {
    const { tokens } = this;
    for (let at = 0; at < tokens.length; at++) {
      const term = tokens[at]?.term;
      if (term && term !== '.' && term !== ',' && term !== '?' && term !== 'AS') at = this.readTerm(term, at);
    }
    return this.conclude();
  }

  private readTerm(term: string, at: number): number {
    const { tokens } = this;
    switch (term) {
      case '(':
        this.outerFiltering.push(this.filtering);
        this.readArgument(at);
        break;
      case ')':
        this.filtering = this.outerFiltering.pop() ?? false;
        break;
      case '=':
        if (termAt(tokens, at + 1) === '?') this.addEquality(columnBefore(tokens, at));
        break;
      case 'WHERE':
      case 'ON':
      case 'HAVING':
        this.filtering = true;
        break;
      case 'SELECT':
      case 'SET':
      case 'ORDER':
        this.filtering = false;
        break;
      case 'UPDATE':
      case 'FROM':
        this.inUpdate ||= term === 'UPDATE';
        this.filtering = false;
        this.table = columnFrom(tokens, at + 1)?.hash ?? 0;
        break;
      case 'UNION':
        if (this.isConstantRow(termAt(tokens, at + 1) === 'ALL' ? at + 2 : at + 1)) this.unionRows++;
        this.hasAlternatives = true;
        break;
      case 'OR':
      case ';':
        this.hasAlternatives = true;
        break;
      case 'CASE':
        this.startCase(at);
        break;
      case 'WHEN':
        if (this.whens !== undefined) this.whens.size++;
        break;
      case 'IN':
        return this.readIn(at);
      case 'VALUES':
      case 'VALUE':
        return this.readRows(at);
    }
    return at;
  }

  private startCase(at: number): void {
    if (!this.inUpdate || this.filtering) return;
    const columnAt = termAt(this.tokens, at + 1) === 'WHEN' ? at + 2 : at + 1;
    this.whens = { column: columnFrom(this.tokens, columnAt), size: 0 };
    this.lists.push(this.whens);
  }

  private readIn(at: number): number {
    const { tokens } = this;
    const first = tokenAt(tokens, at + 2);
    const isList =
      first?.term === '?' || first?.term === '(' || first?.term === 'CAST' || first?.term === 'ROW';
    if (!this.filtering || termAt(tokens, at + 1) !== '(' || !isList) return at;
    const { size, end } = measure(tokens, at + 1);
    if (termAt(tokens, at - 1) === 'NOT') return end;
    const column = columnBefore(tokens, at);
    if (size > 1) this.lists.push({ column, size });
    // MySQL's drivers write a bound array out as a list.
    else if (this.dialect === 'mysql' && first.kind === 'parameter')
      this.lists.push({ column, size: undefined });
    else this.addEquality(column);
    return end;
  }

  private readRows(valuesAt: number): number {
    const { tokens } = this;
    this.takesRows ||= this.dialect === 'mysql' && tokenAt(tokens, valuesAt + 1)?.kind === 'parameter';
    // In MySQL's `a = VALUES(a), …` it is a function.
    if (termAt(tokens, valuesAt - 1) === '=') return valuesAt;
    let end = valuesAt;
    let rows = 0;
    for (let at = valuesAt + 1; rows === 0 || termAt(tokens, at - 1) === ','; at = end + 2) {
      const bracketAt = termAt(tokens, at) === 'ROW' ? at + 1 : at;
      if (termAt(tokens, bracketAt) !== '(') break;
      end = measure(tokens, bracketAt).end;
      rows++;
    }
    this.rows = Math.max(this.rows, rows);
    return end;
  }

  /** Notes the array in `ANY(…)`, `unnest(…)` and their kin. */
  private readArgument(bracketAt: number): void {
    const { tokens } = this;
    const first = termAt(tokens, bracketAt + 1);
    if (first !== '?' && first !== 'ARRAY' && first !== 'CAST') return;
    const callee = tokenAt(tokens, bracketAt - 1);
    const isKeys = isAny(callee) && termAt(tokens, bracketAt - 2) === '=';
    if (!isKeys && !isRowSource(callee)) return;
    const size = first === 'ARRAY' ? this.countConstants(bracketAt + 2) : undefined;
    if (isKeys) this.lists.push({ column: columnBefore(tokens, bracketAt - 2), size });
    else if (size === undefined) this.takesRows = true;
    else this.rows = Math.max(this.rows, size);
  }

  /** Stops at any bracket, so that nested arrays are not read again and again. */
  private countConstants(bracketAt: number): number {
    let size = 1;
    for (let at = bracketAt + 1; at < this.tokens.length; at++) {
      const term = termAt(this.tokens, at);
      if (term === ',') size++;
      else if (term === ']' || term === '[' || term === '(') break;
    }
    return size;
  }

  /** As in `SELECT ? AS a, ? AS b`, with no table. */
  private isConstantRow(start: number): boolean {
    const { tokens } = this;
    let at = start;
    while (termAt(tokens, at) === (at === start ? 'SELECT' : ',')) {
      if (!isPlainConstant(termAt(tokens, at + 1))) return false;
      at += 2;
      while (termAt(tokens, at) === 'AS' || termAt(tokens, at) === '::') at += 2;
    }
    return at > start && termAt(tokens, at) !== 'FROM';
  }

  private addEquality(column: Token | undefined): void {
    if (!this.filtering || !isName(column)) return;
    const key = column.hash ^ Math.imul(this.table, 31);
    this.equalities ??= new Map();
    const known = this.equalities.get(key);
    if (known === undefined) this.equalities.set(key, { column, size: 1 });
    else known.size++;
  }

  private conclude(): Batch {
    const { text, lists } = this;
    let hasEquality = false;
    let hasOneId = false;
    for (const equality of this.equalities?.values() ?? []) {
      if (this.hasAlternatives && equality.size >= MIN_ALTERNATIVES) lists.push(equality);
      else {
        hasEquality = true;
        hasOneId ||= nameOf(text, equality.column).toLowerCase() === 'id';
      }
    }
    // With `author_id IN (?)` beside it, `status IN (?, ?)` is a filter too.
    const boundKeys = this.dialect === 'mysql' && lists.some(({ size }) => size === undefined);
    let batchSize = Math.max(this.rows, this.unionRows);
    let takesArray = this.takesRows;
    for (const { column, size } of lists) {
      const holdsKeys = (hasEquality || boundKeys) && !hasOneId && isKeyColumn(text, column);
      if (size === undefined) takesArray ||= holdsKeys || !hasEquality;
      else if (holdsKeys || !(hasEquality || boundKeys) || size >= MIN_ITEMS_BESIDE_EQUALITY) {
        batchSize = Math.max(batchSize, size);
      }
    }
    return { batchSize, takesArray, hasEquality };
  }
}

/** How many rows or keys a text lists. */
export function readBatch(text: string, tokens: readonly Token[], dialect: Dialect): Batch {
  return new BatchReader(text, tokens, dialect).read();
}
