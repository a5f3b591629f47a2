import type { Finding } from '@acme/core';

/**
 * What each of a request's findings cost, in their order. A moment that several of them cover is shared
 * equally, and together they stay within `mostMs`.
 */
export function shareCosts(findings: readonly Pick<Finding, 'waited'>[], mostMs: number): number[] {
  const shares = findings.map(({ waited }) => ({ waited, costMs: waited.earlierMs }));
  const edges = shares
    .flatMap((share) =>
      share.waited.list.flatMap(({ startMs, endMs }) => [
        { atMs: startMs, change: 1, share },
        { atMs: endMs, change: -1, share },
      ]),
    )
    .sort((a, b) => a.atMs - b.atMs);
  // What a finding would have been charged if it had covered everything so far.
  let chargedMs = 0;
  let covering = 0;
  let lastMs = 0;
  for (const { atMs, change, share } of edges) {
    if (covering > 0) chargedMs += (atMs - lastMs) / covering;
    share.costMs -= change * chargedMs;
    covering += change;
    lastMs = atMs;
  }
  const totalMs = shares.reduce((sum, { costMs }) => sum + costMs, 0);
  const scale = totalMs > mostMs && totalMs > 0 ? Math.max(0, mostMs) / totalMs : 1;
  return shares.map(({ costMs }) => costMs * scale);
}
