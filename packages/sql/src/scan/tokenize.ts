import type { Dialect } from '../statement.ts';
import { Scanner } from './scanner.ts';
import { type Token, termAt, tokenAt, valueToken } from './token.ts';

function doubtIn(reading: Scanner): number {
  if (reading.broken) return 2;
  return reading.quoteInComment ? 1 : 0;
}

/** How many tokens of a broken text were surely read as the author meant them. */
function countTrusted(tokens: readonly Token[]): number {
  // With an odd number of quotes any string may be the one that ended early: 'the dogs' bowl'.
  const suspect = tokens.findIndex((token, at) => {
    const next = tokenAt(tokens, at + 1);
    return token.kind === 'string' && next?.kind === 'word' && next.term === '';
  });
  return suspect === -1 ? tokens.length : suspect + 1;
}

export interface Scan {
  readonly tokens: Token[];
  /** Not all of the text could be read for sure. */
  readonly broken: boolean;
  readonly traits: number;
}

/** Splits a text into tokens, without comments. Where it is unsure, one value stands for the rest. */
export function tokenize(text: string, dialect: Dialect): Scan {
  const backslashEscapes = dialect === 'mysql';
  const reading = new Scanner(text, dialect, backslashEscapes).scan();
  const { firstAmbiguous } = reading;
  const { tokens } = reading.list;
  const scannedLength = tokens.length;

  // Servers have a setting for \' that the text does not show. Trust the default only if it reads better.
  if (firstAmbiguous !== undefined) {
    const otherReading = new Scanner(text, dialect, !backslashEscapes).scan();
    if (doubtIn(reading) >= doubtIn(otherReading)) tokens.length = firstAmbiguous + 1;
  }
  if (reading.broken) {
    const startsLikeSql =
      termAt(tokens, 0) === '(' || (tokens[0]?.kind === 'word' && termAt(tokens, 0) !== '');
    if (!startsLikeSql) return { tokens: [valueToken('string', false)], broken: true, traits: 0 };
    tokens.length = countTrusted(tokens);
  }
  const broken = reading.broken || tokens.length < scannedLength;
  while (termAt(tokens, tokens.length - 1) === ';') tokens.pop();
  return { tokens, broken, traits: reading.traits };
}
