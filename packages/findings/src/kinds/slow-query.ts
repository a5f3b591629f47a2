import { countOf, formatMs, Intervals } from '@acme/core/portable';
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
      description: 'Calls that the database took longer to answer than the threshold for a slow query.',
    },
    time: {
      title: 'Time in slow queries',
      description: 'The time spent waiting for those calls. Calls that overlap count once.',
    },
  },
  ofStep(step, { location, threshold }) {
    if (step.kind !== 'sql') return undefined;
    const { statement, origin, scope, endMs, durationMs, stalledMs } = step;
    if (durationMs - stalledMs < threshold) return undefined;
    const waited = new Intervals().add(endMs - durationMs, endMs - stalledMs);
    return { kind: 'slow_query', location, scope, origin, statement, repeats: 1, waited };
  },
  headline: ({ totalMs, count }) => `waits ${formatMs(totalMs / count)} on average`,
  caption: ({ totalMs, count }) => `${countOf(count, 'slow run')}, ${formatMs(totalMs / count)} on average`,
  fixes: [
    {
      hint: 'planned',
      text: "Start at the plan's costly step: give it an index or fewer rows, or cache the result.",
    },
    { text: 'Run EXPLAIN on it, then index the columns it filters, joins or sorts by, or read fewer rows.' },
  ],
} as const satisfies FindingKindDefinition;
