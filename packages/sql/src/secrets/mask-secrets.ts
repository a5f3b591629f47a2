import { OPERATIONS } from '../scan/keywords.ts';
import { endOfStatement, isName, nameOf, type Token, termAt, tokenAt, valueToken } from '../scan/token.ts';
import { anyWord } from '../scan/words.ts';
import type { Dialect } from '../statement.ts';
import { wordSet } from '../word-set.ts';
import { isAccountWord, isPasswordPolicy, precedesName } from './account-words.ts';

const SECRET_NAME =
  /pass(?:word|wd|phrase)|(?:^|_)(?:pass|pwd|(?:api|hex|re|text|hexre|textre)?key|token|credentials?|dsn|url|command|conninfo|connection)$|secret/i;
const QUERIES = wordSet('( DELETE INSERT MERGE REPLACE SELECT UPDATE VALUES WITH');
const ACCOUNTS = wordSet('GROUP ROLE USER');
const CONFIGURED = wordSet('DATABASE FUNCTION GROUP PROCEDURE ROLE USER');

const isPassword = anyWord('password');
const isIdentified = anyWord('identified');
const isRandom = anyWord('random');
const isMapping = anyWord('mapping');
const isOptions = anyWord('options');
const isSystem = anyWord('system routine');
const isLink = anyWord('server subscription secret login');
const isScope = anyWord('global local persist persist_only session');
const isSwitch = anyWord('default null off on');
const isSafeFollower = anyWord(
  'as begin immutable language publication return returns security stable strict volatile',
);
const takesSecret = anyWord('dblink_connect set_config');

/**
 * Masks the credentials of one statement. The scanner has masked those that are quoted as values; what is
 * left is quoted as a name, badly or not at all, so the statement has usually failed and its grammar cannot
 * be relied on. Where the end of a secret is in doubt, the rest of the text goes with it.
 */
class SecretMasker {
  private readonly text: string;
  private readonly tokens: Token[];
  private readonly dialect: Dialect;
  private readonly broken: boolean;
  /** In a routine's body a bare name is a variable, and a statement may start with any word. */
  private inRoutine = false;

  constructor(text: string, tokens: Token[], dialect: Dialect, broken: boolean) {
    this.text = text;
    this.tokens = tokens;
    this.dialect = dialect;
    this.broken = broken;
  }

  maskStatement(start: number, end: number): void {
    const { tokens } = this;
    const verb = termAt(tokens, start);
    if (QUERIES.has(verb)) {
      if (verb === 'SELECT') this.maskArguments(start, end);
      return;
    }
    const defines = verb === 'CREATE' || verb === 'ALTER';
    const typeAt = termAt(tokens, start + 1) === 'OR' ? start + 3 : start + 1;
    const type = tokenAt(tokens, typeAt);
    const isAccount = defines && ACCOUNTS.has(termAt(tokens, typeAt)) && !isMapping(tokens[typeAt + 1]);
    const hasSettings =
      defines && this.dialect === 'postgresql' && (CONFIGURED.has(termAt(tokens, typeAt)) || isSystem(type));
    // A verb that is not known may be a misspelt one, or MySQL's CHANGE and CLONE.
    let hasOptions =
      (!OPERATIONS.has(verb) && !this.inRoutine) ||
      verb === 'START' ||
      verb === 'ATTACH' ||
      (defines && isLink(type));
    let isIdentifying = false;
    let checksWords = isAccount;
    for (let at = start; at < Math.min(end, tokens.length); at++) {
      const token = tokenAt(tokens, at);
      const term = termAt(tokens, at);
      if (at === start ? verb === 'SET' || verb === 'PRAGMA' : hasSettings && term === 'SET') {
        checksWords = false;
        if (!this.inRoutine) this.maskSetting(at + 1, verb);
      } else if (term === ',' && verb === 'SET' && !this.inRoutine && this.dialect === 'mysql')
        this.maskSetting(at + 1, verb);
      else if (isIdentified(token) && (isAccount || termAt(tokens, at + 1) === 'BY' || verb === 'GRANT')) {
        isIdentifying = true;
      } else if (isIdentifying && ['BY', 'AS', 'USING', 'REPLACE'].includes(term)) {
        if (!isRandom(tokens[at + 1]) && !isPassword(tokens[at + 1])) this.maskValue(at + 1);
      } else if (isPassword(token) && (isAccount || isIdentifying)) this.maskPassword(at);
      else if (
        verb === 'SET' &&
        this.dialect === 'mysql' &&
        term === 'REPLACE' &&
        termAt(tokens, at - 1) === '?'
      ) {
        this.maskValue(at + 1);
      } else if (hasOptions && at > typeAt && this.isSecretName(token) && termAt(tokens, at + 1) !== '.') {
        if (!defines || at > typeAt + 1) this.maskValue(this.skipAssignment(at + 1));
      } else if (checksWords && at > typeAt + 1 && this.isStrayName(at)) this.cutAt(at);
      hasOptions ||= defines && isOptions(token) && termAt(tokens, at + 1) === '(';
      this.inRoutine ||= defines && term === 'BEGIN';
      checksWords &&= term !== 'RESET';
    }
  }

  /** As in `PASWORD secret`. */
  private isStrayName(at: number): boolean {
    const { tokens } = this;
    const token = tokenAt(tokens, at);
    const previous = tokenAt(tokens, at - 1);
    if (!isName(token) || isAccountWord(token) || precedesName(previous)) return false;
    if (previous?.term === 'WITH') return !isIdentified(tokenAt(tokens, at - 2));
    // A host such as bob@db.internal.
    return previous?.term !== ',' && previous?.term !== '@' && previous?.term !== '.';
  }

  private maskPassword(at: number): void {
    const { tokens } = this;
    const previous = tokenAt(tokens, at - 1);
    const namesNone = isName(previous) && /^(?:current|old|random)$/i.test(nameOf(this.text, previous));
    const isPolicy = isPasswordPolicy(tokens[at + 1]) && this.endsValue(at + 2);
    if (!namesNone && !isPolicy) this.maskValue(this.skipAssignment(at + 1));
  }

  /** `name = value`, `name TO value` or `name(value)`, from the name on. */
  private maskSetting(start: number, verb: string): void {
    const { tokens, dialect } = this;
    let at = isScope(tokens[start]) && termAt(tokens, start + 1) !== '.' ? start + 1 : start;
    const isVariable = termAt(tokens, at) === '@' && termAt(tokens, at + 1) !== '@';
    while (termAt(tokens, at) === '@') at++;
    const nameAt = at;
    while (termAt(tokens, at + 1) === '.') at += 2;
    const name = tokenAt(tokens, at);
    if (!isName(name)) return;
    // Only the app knows what a setting of its own holds.
    const isCustom =
      dialect === 'postgresql' && verb !== 'PRAGMA' && (at > nameAt || nameOf(this.text, name).includes('.'));
    if (!isCustom && !isVariable && !this.isSecretName(name)) return;
    if (isPassword(name) && termAt(tokens, at + 1) === 'FOR') {
      while (at + 1 < tokens.length && !['=', 'TO', ';'].includes(termAt(tokens, at + 1))) at++;
    }
    const valueAt = this.skipAssignment(at + 1);
    const value = tokenAt(tokens, valueAt);
    const next = termAt(tokens, valueAt + 1);
    if (value?.term === 'FROM' || ((isSwitch(value) || isRandom(value)) && this.endsValue(valueAt + 1)))
      return;
    if (isPassword(value) && next === '(') this.maskValue(valueAt + 2);
    else if (!isVariable || (value?.term === '' && next !== '(' && next !== '.')) this.maskValue(valueAt);
  }

  /** A name in `SELECT set_config('a', "secret", false)` can be no column, as there is no table. */
  private maskArguments(start: number, end: number): void {
    const { tokens } = this;
    const calleeAt = termAt(tokens, start + 2) === '.' ? start + 3 : start + 1;
    if (!takesSecret(tokens[calleeAt]) || tokens.slice(start, end).some(({ term }) => term === 'FROM'))
      return;
    for (let at = calleeAt + 2; at < Math.min(end, tokens.length); at++) {
      const startsArgument = termAt(tokens, at - 1) === ',' || termAt(tokens, at - 1) === '(';
      const isCall = termAt(tokens, at + 1) === '(' || termAt(tokens, at + 3) === '(';
      if (startsArgument && tokens[at]?.term === '' && !isCall) this.maskValue(at);
    }
  }

  private isSecretName(token: Token | undefined): boolean {
    return isName(token) && SECRET_NAME.test(nameOf(this.text, token).slice(0, 200));
  }

  private skipAssignment(at: number): number {
    const term = termAt(this.tokens, at);
    if (term === ':' && termAt(this.tokens, at + 1) === '=') return at + 2;
    return term === '=' || term === 'TO' || term === '(' ? at + 1 : at;
  }

  /** Whether a statement can go on with this token after a value. */
  private endsValue(at: number): boolean {
    const token = tokenAt(this.tokens, at);
    if (token === undefined || token.term === ',' || token.term === ')' || token.term === '?') return true;
    if (token.term !== ';')
      return token.spaced && (isAccountWord(token) || isSafeFollower(token) || this.isOption(at));
    const next = termAt(this.tokens, at + 1);
    return OPERATIONS.has(next) || next === 'WITH';
  }

  /** The `DEFAULT_AUTH = ?` of MySQL's START REPLICA. */
  private isOption(at: number): boolean {
    return termAt(this.tokens, at + 1) === '=' && termAt(this.tokens, at + 2) === '?';
  }

  private maskValue(at: number): void {
    const { tokens } = this;
    const token = tokenAt(tokens, at);
    if (token === undefined || (token.term === ';' && this.endsValue(at))) return;
    const isDelimited = token.term === '?' || token.kind === 'quoted';
    const endsStatement = isName(token) && termAt(tokens, at + 1) === ';';
    if (this.broken || !(isDelimited || endsStatement) || !this.endsValue(at + 1)) this.cutAt(at);
    else if (token.term !== '?') tokens[at] = valueToken('string', token.spaced);
  }

  private cutAt(at: number): void {
    const { tokens } = this;
    tokens[at] = valueToken('string', tokens[at]?.spaced ?? true);
    tokens.length = at + 1;
  }
}

/** Masks passwords and keys in account and setting statements, however they are quoted. */
export function maskSecrets(text: string, tokens: Token[], dialect: Dialect, broken: boolean): void {
  // Nearly every text is one query that starts with no function call.
  const startsWithCall =
    termAt(tokens, 0) === 'SELECT' && (termAt(tokens, 2) === '(' || termAt(tokens, 4) === '(');
  if (!startsWithCall && QUERIES.has(termAt(tokens, 0)) && !text.includes(';')) return;
  const masker = new SecretMasker(text, tokens, dialect, broken);
  for (let start = 0; start < tokens.length; ) {
    const end = endOfStatement(text, tokens, start);
    masker.maskStatement(start, end);
    start = end + 1;
  }
}
