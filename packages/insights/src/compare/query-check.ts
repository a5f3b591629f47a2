import { sumOf } from '../statistics.ts';
import { chanceOfMean, type Mean } from './chance.ts';
import { type Check, queryContributions } from './change.ts';
import type { Activity } from './side.ts';

const LEAST_RISE = 0.5;
const LEAST_RATIO = 1.1;
/** The most runs in one request that are no finding by default. */
const UNFLAGGED_RUNS = 4;

/**
 * Only totals are stored, so this is the widest spread that they allow: each request runs a query either not at
 * all or as often as any did, and all queries vary together.
 */
function deviationOf({ queries, findings, count }: Activity): number {
  return sumOf(queries, (query) => {
    const runs = query.count / count;
    const repeats = findings
      .filter((row) => row.fingerprint === query.fingerprint)
      .map((row) => row.maxRepeats);
    const flagged = Math.max(0, ...repeats);
    // A total that the requests divide evenly is no accident.
    const unflagged = Number.isInteger(runs) ? runs : Math.max(UNFLAGGED_RUNS, 3 * runs);
    const most = flagged > 1 && flagged >= runs ? flagged : unflagged;
    return Math.sqrt(runs * (most - runs));
  });
}

export const queryCheck: Check = {
  rise(low, high, { chance }) {
    // A side with few requests may have missed a rare, heavy path that the other shows.
    const deviation = Math.max(deviationOf(low), deviationOf(high));
    const meanOf = ({ queryCount, count }: Activity): Mean => ({
      mean: queryCount / count,
      deviation,
      count,
    });
    const [before, after] = [meanOf(low), meanOf(high)];
    if (after.mean < Math.max(before.mean + LEAST_RISE, before.mean * LEAST_RATIO)) return undefined;
    return chanceOfMean(before, after) < chance ? 'queriesPerRequest' : undefined;
  },
  total: ({ queryCount }) => queryCount,
  contributions: (activity) => queryContributions(activity, 'count'),
};
