import { OPERATIONS } from '../scan/keywords.ts';
import { type Token, termAt } from '../scan/token.ts';
import type { Dialect } from '../statement.ts';
import { wordSet } from '../word-set.ts';
import { readCommand } from './commands.ts';
import { CteNames, cteNameAt } from './cte-names.ts';
import { Outline } from './outline.ts';
import { readTableName, skipKeywords, type TableName } from './table-name.ts';

const WRITES = wordSet('INSERT REPLACE UPDATE DELETE MERGE');
const WRITE_MODIFIERS = wordSet('DELAYED HIGH_PRIORITY IGNORE LOW_PRIORITY QUICK');
const SOURCE_MODIFIERS = wordSet('LATERAL ONLY');
const AFTER_SOURCES = wordSet(`
  DO EXCEPT FETCH GROUP HAVING INTERSECT INTO LIMIT OFFSET ORDER RETURNING SET UNION UPDATE VALUES WHERE WINDOW`);

/** The state of one level of brackets. */
interface Scope {
  /** The main statement is at this level, so its first table is the target. */
  readonly main: boolean;
  readonly start: number;
  /** The query's verb. Without one a FROM is part of a function, as in `EXTRACT(day FROM x)`. */
  verb: string;
  /** In `sources` a comma is followed by a table, in `ctes` by a CTE's name. */
  clause: 'sources' | 'ctes' | 'other';
  recursive: boolean;
  /** The CTE being defined. Inside its own body that name still means the real table. */
  definedCte: string | undefined;
}

function createScope(main: boolean, start: number): Scope {
  return { main, start, verb: '', clause: 'other', recursive: false, definedCte: undefined };
}

class OutlineReader {
  private readonly outline = new Outline();
  private readonly outerScopes: Scope[] = [];
  private readonly text: string;
  private readonly tokens: readonly Token[];
  private readonly dialect: Dialect;
  private scope = createScope(true, 0);
  private ctes: CteNames | undefined;
  private awaitsTarget = false;
  private awaitsCteTarget = false;
  private bracketedSourceAt = -1;
  /** The `u` of MySQL's `DELETE u FROM users u`. */
  private targetAlias: string | undefined;

  constructor(text: string, tokens: readonly Token[], dialect: Dialect) {
    this.text = text;
    this.tokens = tokens;
    this.dialect = dialect;
  }

  read(): Outline {
    const { tokens, outline } = this;
    const first = termAt(tokens, 0);
    if (OPERATIONS.has(first) && first !== 'SELECT' && !WRITES.has(first)) {
      outline.operation = first;
      outline.mention(first);
      readCommand(this.text, tokens, outline);
      if (first === 'GRANT' || first === 'REVOKE') return outline;
    }
    for (let at = 0; at < tokens.length; at++) {
      const term = tokens[at]?.term;
      if (term && term !== '.' && term !== '?') this.readTerm(term, at);
    }
    return outline;
  }

  private readTerm(term: string, at: number): void {
    const { scope, tokens } = this;
    switch (term) {
      case ',':
        if (scope.clause === 'sources') this.readSource(at + 1);
        else if (scope.clause === 'ctes') this.readCte(at + 1);
        break;
      case 'AS':
      case '=':
        break;
      case '(':
      case '[':
        this.open(at);
        break;
      case ')':
      case ']':
        this.ctes?.leave(this.outerScopes.length);
        this.scope = this.outerScopes.pop() ?? scope;
        break;
      case 'SELECT':
        this.startQuery(term, at);
        break;
      case 'FROM':
        if (scope.verb !== '' && termAt(tokens, at - 1) !== 'DISTINCT') this.readFrom(at + 1);
        break;
      case 'JOIN':
      case 'STRAIGHT_JOIN':
        if (scope.clause === 'sources' && termAt(tokens, at - 1) !== 'FOR') this.readSource(at + 1);
        break;
      case 'USING':
        if ((scope.verb === 'DELETE' || scope.verb === 'MERGE') && termAt(tokens, at + 1) !== '(') {
          this.readSource(at + 1);
        }
        break;
      case 'WITH':
        scope.recursive = termAt(tokens, at + 1) === 'RECURSIVE';
        this.readCte(scope.recursive ? at + 2 : at + 1);
        break;
      case 'REFERENCES': {
        const table = scope.verb === '' ? this.nameAt(at + 1) : undefined;
        if (table !== undefined) this.outline.addTable(table, false);
        break;
      }
      default:
        if (WRITES.has(term) && this.startsWrite(at)) this.readWrite(term, at);
        else if (scope.clause === 'sources' && this.endsSources(term, at)) scope.clause = 'other';
    }
  }

  private open(at: number): void {
    const outer = this.scope;
    const isSource = at === this.bracketedSourceAt;
    const followsCtes = outer.clause === 'ctes' && termAt(this.tokens, at - 1) === ')';
    if (followsCtes) this.endCte();
    this.outerScopes.push(outer);
    this.scope = createScope(outer.main && (isSource || followsCtes || at === outer.start), at + 1);
    if (isSource) this.readSource(at + 1);
  }

  private endsSources(term: string, at: number): boolean {
    // MySQL's index hints go on after `FOR ORDER BY` and `FOR GROUP BY`.
    if (term === 'ORDER' || term === 'GROUP') return termAt(this.tokens, at - 1) !== 'FOR';
    if (term !== 'FOR') return AFTER_SOURCES.has(term);
    const next = termAt(this.tokens, at + 1);
    return next !== 'JOIN' && next !== 'ORDER' && next !== 'GROUP';
  }

  /** Tells a statement from `FOR UPDATE`, `ON DELETE` and the function `REPLACE()`. */
  private startsWrite(at: number): boolean {
    const { scope, outline } = this;
    if (at > 0 && termAt(this.tokens, at + 1) === '(') return false;
    if (at === scope.start || scope.clause === 'ctes') return true;
    return scope.verb === '' && (outline.operation === 'EXPLAIN' || outline.operation === 'PREPARE');
  }

  private startQuery(verb: string, at: number): void {
    const { scope, outline } = this;
    this.endCte();
    scope.verb = verb;
    scope.clause = 'other';
    outline.mention(verb);
    if (!scope.main || outline.operation !== 'OTHER') return;
    outline.operation = verb;
    outline.operationAt = at;
    this.awaitsTarget = verb !== 'SELECT' || outline.cteWrite === undefined;
  }

  private readWrite(verb: string, verbAt: number): void {
    const { tokens, outline } = this;
    this.startQuery(verb, verbAt);
    this.awaitsCteTarget = outline.operation === 'OTHER' && outline.cteWrite === undefined;
    if (this.awaitsCteTarget) outline.cteWrite = verb;
    // SQLite has INSERT OR REPLACE, UPDATE OR FAIL and so on.
    const at = skipKeywords(
      tokens,
      termAt(tokens, verbAt + 1) === 'OR' ? verbAt + 3 : verbAt + 1,
      WRITE_MODIFIERS,
    );
    if (verb === 'UPDATE') this.readSource(at);
    else if (verb === 'DELETE') this.targetAlias = this.nameAt(at)?.full;
    else if (termAt(tokens, at) === 'INTO') this.addTable(this.nameAt(at + 1));
    else if (this.dialect === 'mysql') this.addTable(this.nameAt(at));
  }

  private readFrom(at: number): void {
    const { tokens, scope } = this;
    // In MySQL's `DELETE FROM u USING users u` the tables come after USING.
    if (scope.verb === 'DELETE' && this.dialect === 'mysql' && termAt(tokens, at + 1) === 'USING') {
      this.targetAlias = this.nameAt(at)?.full;
    } else this.readSource(at);
  }

  private readSource(start: number): void {
    const { tokens } = this;
    this.scope.clause = 'sources';
    const at = skipKeywords(tokens, start, SOURCE_MODIFIERS);
    if (termAt(tokens, at) === '(') this.bracketedSourceAt = at;
    const table = this.nameAt(at);
    if (table === undefined) return;
    const isFunction = termAt(tokens, table.next) === '(' || termAt(tokens, table.next) === 'FROM';
    const isDual = this.dialect === 'mysql' && table.full.toLowerCase() === 'dual';
    const isWritten = this.awaitsTarget && this.scope.main && WRITES.has(this.scope.verb);
    const isCte = !isWritten && table.schema === undefined && this.ctes?.has(table.name) === true;
    this.addTable(isFunction || isDual || isCte ? undefined : table);
    if (isCte && this.scope.main) this.awaitsTarget = false;
  }

  private addTable(table: TableName | undefined): void {
    if (table === undefined) return;
    const { main } = this.scope;
    const isTarget = main ? this.awaitsTarget || this.isAliasedTarget(table) : this.awaitsCteTarget;
    this.outline.addTable(table, isTarget);
    this.awaitsCteTarget = false;
    this.outline.mention(table.full);
    if (main) this.awaitsTarget = false;
  }

  private isAliasedTarget({ full, next }: TableName): boolean {
    if (this.targetAlias === undefined) return false;
    const alias = this.nameAt(termAt(this.tokens, next) === 'AS' ? next + 1 : next);
    return this.targetAlias === full || this.targetAlias === alias?.full;
  }

  private readCte(at: number): void {
    const name = cteNameAt(this.text, this.tokens, at);
    if (name === undefined) return;
    const { scope } = this;
    this.endCte();
    scope.clause = 'ctes';
    scope.definedCte = name;
    // SQLite needs no RECURSIVE for a CTE to refer to itself.
    if (scope.recursive || this.dialect === 'sqlite') this.endCte();
  }

  private endCte(): void {
    const { scope } = this;
    if (scope.definedCte === undefined) return;
    this.ctes ??= new CteNames();
    this.ctes.declare(scope.definedCte, this.outerScopes.length);
    scope.definedCte = undefined;
  }

  private nameAt(at: number): TableName | undefined {
    return readTableName(this.text, this.tokens, at);
  }
}

/** Finds the operation and the tables of one statement. */
export function readOutline(text: string, tokens: readonly Token[], dialect: Dialect): Outline {
  return new OutlineReader(text, tokens, dialect).read();
}
