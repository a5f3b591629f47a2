import { hashOf } from './hash.ts';
import type { Token } from './token.ts';

/**
 * A test for unquoted words, given with white space between them. It serves words that are no keywords:
 * a new keyword would change fingerprints.
 */
export function anyWord(list: string): (token: Token | undefined) => boolean {
  const words = list.trim().split(/\s+/);
  const lengths = new Map(words.map((word) => [hashOf(word), word.length]));
  return (token) => token?.kind === 'word' && lengths.get(token.hash) === token.end - token.start;
}
