import { addToHash, hashOf } from '../scan/hash.ts';
import { type Token, termAt, tokenAt } from '../scan/token.ts';
import { fingerprint } from '../shape/fingerprint.ts';
import { rename, type Source } from './rename.ts';

/** More spellings of one statement than its authors would write by hand. */
const MAX_SPELLINGS = 8;
const SLOTS = 8192;
const MAX_KNOWN = 5000;

/** A hash without the names that may be aliases. `undefined` if the statement defines none. */
function roughShapeOf(tokens: readonly Token[]): number | undefined {
  let hash = 0;
  let defines = false;
  let previous = ',';
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    if (token === undefined) break;
    const { term } = token;
    if (term === '' && (previous === 'AS' || previous === '' || previous === ')')) defines = true;
    else if (term !== '' || (previous !== 'BY' && termAt(tokens, at + 1) !== '.'))
      hash = addToHash(hash, token.hash);
    previous = term;
  }
  // Small enough for V8 to keep it unboxed.
  return defines ? hash >> 2 : undefined;
}

/** The indexes of the names that define an alias. */
function findDefinitions(tokens: readonly Token[]): Set<number> {
  const qualifiers = new Set(
    tokens.filter((_, at) => termAt(tokens, at + 1) === '.').map(({ hash }) => hash),
  );
  const definitions = new Set<number>();
  const inCast: boolean[] = [];
  tokens.forEach((token, at) => {
    const previous = tokenAt(tokens, at - 1);
    if (token.term === '(') inCast.push(previous?.term === 'CAST');
    else if (token.term === ')') inCast.pop();
    else if (token.term === '' && inCast.at(-1) !== true && termAt(tokens, at + 1) !== '.') {
      const followsSource = previous?.term === '' || previous?.term === ')';
      if (previous?.term === 'AS' || (followsSource && qualifiers.has(token.hash))) definitions.add(at);
    }
  });
  return definitions;
}

/** Names each alias by its position. A name that may also be a column, as in `max(price) AS price`, stays. */
function numberAliases(source: Source): Source | undefined {
  const { tokens } = source;
  const definitions = findDefinitions(tokens);
  const names = new Map<number | undefined, string>();
  for (const at of definitions) {
    const hash = tokens[at]?.hash;
    if (!names.has(hash)) names.set(hash, `a${names.size + 1}_?`);
  }
  if (names.size === 0) return undefined;
  return rename(source, (token, at) => {
    const previous = termAt(tokens, at - 1);
    const isUse = previous !== '.' && (previous === 'BY' || termAt(tokens, at + 1) === '.');
    return token.term === '' && (isUse || definitions.has(at)) ? names.get(token.hash) : undefined;
  });
}

/**
 * An alias that a client chose, or five random letters, looks like any other. It shows only in that one
 * statement keeps coming with new aliases. The first spellings keep their fingerprints, and the rest share one.
 */
export class ChosenAliases {
  /** Two hashes of the first statement of each rough shape: of that shape and of its fingerprint. */
  private readonly firsts = new Int32Array(2 * SLOTS);
  /** The fingerprints of the later ones that stay as they are. */
  private readonly kept = new Set<string>();
  private readonly spellings = new Map<string, number>();

  /** The statement with its aliases folded, or `undefined` if it stays as it is. */
  fold(source: Source, ownFingerprint: string): Source | undefined {
    const { firsts, kept, spellings } = this;
    const roughShape = roughShapeOf(source.tokens);
    if (roughShape === undefined) return undefined;
    // Nearly every statement has one spelling, and is spared the exact comparison.
    const slot = 2 * ((roughShape >> 8) & (SLOTS - 1));
    const own = hashOf(ownFingerprint);
    if (firsts[slot] !== roughShape) {
      firsts[slot] = roughShape;
      firsts[slot + 1] = own;
    }
    if (firsts[slot + 1] === own || kept.has(ownFingerprint)) return undefined;

    if (kept.size > MAX_KNOWN) for (const known of [kept, spellings]) known.clear();
    const numbered = numberAliases(source);
    if (numbered !== undefined) {
      const shape = fingerprint(numbered.tokens);
      const seen = spellings.get(shape) ?? 1;
      if (seen >= MAX_SPELLINGS) return numbered;
      spellings.set(shape, seen + 1);
    }
    kept.add(ownFingerprint);
    return undefined;
  }
}
