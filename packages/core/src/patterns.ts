/** A string must be equal; a RegExp must match. */
export type Pattern = string | RegExp;

export function matchesAny(patterns: readonly Pattern[], text: string | undefined): boolean {
  if (!text) return false;
  // Unlike `test`, `search` carries no state from one call to the next on a global RegExp.
  return patterns.some((pattern) =>
    typeof pattern === 'string' ? pattern === text : text.search(pattern) >= 0,
  );
}
