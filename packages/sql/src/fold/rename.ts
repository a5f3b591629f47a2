import { addToHash, HASH_SEED, hashOf } from '../scan/hash.ts';
import type { Token } from '../scan/token.ts';

/** Tokens, and the text in which their names stand. */
export interface Source {
  readonly text: string;
  readonly tokens: Token[];
}

function hashOfQuoted(opener: string, name: string): number {
  let hash = addToHash(HASH_SEED, opener.charCodeAt(0));
  for (let at = 0; at < name.length; at++) hash = addToHash(hash, name.charCodeAt(at));
  return hash;
}

/**
 * Gives other names to some tokens, in the quotes that they had. A name must have a place in the text, so
 * the new ones are written behind it. `undefined` if no token got one.
 */
export function rename(
  { text, tokens }: Source,
  newName: (token: Token, at: number) => string | undefined,
): Source | undefined {
  let added = '';
  const renamed = tokens.map((token, at) => {
    const name = newName(token, at);
    if (name === undefined) return token;
    const closer = token.kind === 'quoted' ? text.charAt(token.end - 1) : '';
    const opener = closer === ']' ? '[' : closer;
    const written = closer === '' ? name : opener + name.replaceAll(closer, closer + closer) + closer;
    const start = text.length + added.length + 1;
    added += `\n${written}`;
    const hash = closer === '' ? hashOf(name) : hashOfQuoted(opener, name);
    return {
      kind: token.kind,
      term: '',
      hash,
      start,
      end: start + written.length,
      spaced: token.spaced,
      numbered: false,
    };
  });
  return added === '' ? undefined : { text: text + added, tokens: renamed };
}
