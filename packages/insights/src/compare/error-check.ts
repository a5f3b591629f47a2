import { chanceOfShare } from './chance.ts';
import { type Check, queryContributions } from './change.ts';
import { fileOf } from './side.ts';

const LEAST_RISE = 0.005;
const LEAST_RATIO = 1.25;

export const errorCheck: Check = {
  rise(low, high, { chance }) {
    const lowRate = low.errors / low.count;
    if (high.errors / high.count < Math.max(lowRate + LEAST_RISE, lowRate * LEAST_RATIO)) return undefined;
    const isSure =
      chanceOfShare({ hits: low.errors, count: low.count }, { hits: high.errors, count: high.count }) <
      chance;
    return isSure ? 'errorRate' : undefined;
  },
  total: ({ errors }) => errors,
  contributions: (activity) => [
    ...activity.errorRows.map(({ errorType, callSite, count }) => ({
      key: `${errorType} ${fileOf(callSite)}`,
      ...{ sql: '', fingerprint: '', subject: errorType, callSite, amount: count },
    })),
    ...queryContributions(activity, 'errors'),
  ],
};
