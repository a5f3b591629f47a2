import type { Scope } from '@acme/core';
import type { Work } from './open-scope.ts';

/** Where two overlap, the time is the earlier one's: a view's queries count as database time. */
const PARTS = [
  ['sql', 'dbMs'],
  ['pool', 'poolWaitMs'],
  ['cache', 'cacheMs'],
  ['http', 'httpMs'],
  ['view', 'viewMs'],
] as const;

const RANKS: ReadonlyMap<string, number> = new Map(PARTS.map(([kind], rank) => [kind, rank]));
const rankOf = ({ kind }: Work): number => (kind === 'sql' ? 0 : (RANKS.get(kind) ?? PARTS.length));

/**
 * Adds the wall-clock time after `fromMs` to the scope's parts, so that they cannot add up to more than it
 * took. `work` is in the order it ended.
 */
export function splitTime(scope: Scope, work: readonly Work[], fromMs: number): void {
  let ranks = 0;
  for (const each of work) ranks |= 1 << rankOf(each);
  let countedMs = 0;
  for (let rank = 0; ranks >> rank > 0; rank++) {
    const part = PARTS[rank]?.[1];
    if (!part || !(ranks & (1 << rank))) continue;
    const upToMs = busyMs(work, fromMs, rank);
    scope[part] += Math.max(0, upToMs - countedMs);
    countedMs = upToMs;
  }
}

function busyMs(work: readonly Work[], fromMs: number, lastRank: number): number {
  let totalMs = 0;
  let coveredFromMs = Number.POSITIVE_INFINITY;
  for (let index = work.length - 1; index >= 0; index--) {
    const each = work[index];
    if (!each || rankOf(each) > lastRank) continue;
    // A cursor's duration leaves out its pauses, while a pipelined command's is only its share.
    const ownStartMs =
      each.kind === 'sql' || each.kind === 'http' ? each.endMs - each.durationMs : each.startMs;
    const startMs = Math.max(fromMs, ownStartMs);
    totalMs += Math.max(0, Math.min(each.endMs, coveredFromMs) - startMs);
    coveredFromMs = Math.min(coveredFromMs, startMs);
  }
  return totalMs;
}
