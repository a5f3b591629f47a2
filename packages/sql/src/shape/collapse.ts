import type { Token } from '../scan/token.ts';
import { ALTERNATIVES, CASE, LIST } from '../scan/traits.ts';
import { collapseLists } from './lists.ts';
import { collapseRepeats } from './repeats.ts';
import { collapseWhens } from './whens.ts';

/** Gives whatever is written once for each row or key one shape. */
export function collapse(scanned: Token[], traits: number, overflowed: boolean): Token[] {
  let tokens = traits & LIST ? collapseLists(scanned, overflowed) : scanned;
  if (traits & ALTERNATIVES) tokens = collapseRepeats(tokens);
  const shorter = traits & CASE ? collapseWhens(tokens, overflowed) : tokens;
  // Items that differed only in their number of WHENs are equal now.
  return shorter.length === tokens.length ? tokens : collapse(shorter, traits & ~CASE, false);
}
