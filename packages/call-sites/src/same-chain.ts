import type { Frame } from './frame.ts';

/**
 * Whether two stacks can be of one chain of callers. The first turn of a loop still has callers that later ones
 * lack, because they have returned a promise since, and a stack may break off early.
 * `isLoose` also lets the `await` of a statement stand for a call on one of its later lines.
 */
export function areOneChain(first: readonly Frame[], second: readonly Frame[], isLoose: boolean): boolean {
  let [inFirst, inSecond] = [0, 0];
  for (;;) {
    const [a, b] = [first[inFirst], second[inSecond]];
    if (!a || !b) return true;
    if (a.functionKey === b.functionKey) {
      if (a.key !== b.key && !(isLoose && (a.isAwaitOf(b) || b.isAwaitOf(a)))) return false;
      inFirst++;
      inSecond++;
    } else if (a.awaits !== b.awaits) {
      if (a.awaits) inSecond++;
      else inFirst++;
    } else {
      return false;
    }
  }
}

/** A recursion is one chain at any depth, also where it goes through the callback of its own query. */
export function withoutRecursion(frames: readonly Frame[]): Frame[] {
  const seen = new Set<string>();
  return frames.filter(
    (frame, index) =>
      !frames[index - 1]?.isCalledBackBy(frame) &&
      !seen.has(frame.functionKey) &&
      seen.add(frame.functionKey),
  );
}
