import { countOf, formatMs } from '@acme/core/portable';
import type { FindingKindDefinition } from '../kind.ts';

export const slowQuery = {
  kind: 'slow_query',
  title: 'Slow query',
  color: 'amber',
  isRepeat: false,
  alerts: false,
  threshold: { option: 'slowQueryMs', variable: 'ACME_OTEL_SLOW_QUERY_MS', unit: 'ms', default: 100 },
  totals: {
    count: {
      title: 'Slow executions',
      description: 'Calls that took longer than the threshold for a slow query.',
    },
    time: { title: 'Time in slow queries', description: 'The durations of those calls, added up.' },
  },
  ofStep(step, { location, threshold }) {
    if (step.kind !== 'sql' || step.durationMs < threshold) return undefined;
    const { statement, origin, durationMs, scope } = step;
    return { kind: 'slow_query', location, statement, origin, repeats: 1, durationMs, scope };
  },
  headline: ({ totalMs, count }) => `waits ${formatMs(totalMs / count)} on average`,
  caption: ({ totalMs, count }) => `${countOf(count, 'slow run')}, ${formatMs(totalMs / count)} on average`,
  fixes: [
    { text: 'Run EXPLAIN on it, then index the columns it filters, joins or sorts by, or read fewer rows.' },
  ],
} as const satisfies FindingKindDefinition;
