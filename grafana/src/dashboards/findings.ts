import { FINDING_KINDS, type FindingKind } from '@acme/findings';
import { dashboard } from '../dashboard.ts';
import { isOneOf, perSecond, rollup } from '../influxql.ts';
import { chart } from '../panels/chart.ts';
import { stat } from '../panels/stat.ts';
import { FINDING_LABELS, findingsTable } from '../parts/problems.ts';
import { locationVariable, tagVariable } from '../variables.ts';

const CHOSEN = { from: 'findings', filters: ['location', 'kind'] } as const;

function sumOf(kind: FindingKind, field: 'count' | 'sum_ms'): string[] {
  const where = [isOneOf<'findings'>('kind', [kind])];
  return [rollup({ ...CHOSEN, where, columns: (read) => ({ value: read(field) }) })];
}

const stats = FINDING_KINDS.flatMap(({ kind, totals }) => [
  stat({ ...totals.count, unit: 'short', width: 6, queries: sumOf(kind, 'count') }),
  stat({ ...totals.time, unit: 'ms', width: 6, queries: sumOf(kind, 'sum_ms') }),
]);

const trend = chart({
  title: 'Time spent over time',
  description: 'Milliseconds spent in findings for each second that passed. After a fix, it drops.',
  unit: 'suffix: ms/s',
  width: 24,
  stacked: true,
  colors: Object.fromEntries(Object.values(FINDING_LABELS).map(({ text, color }) => [text, color])),
  queries: Object.entries(FINDING_LABELS).map(([kind, { text }]) =>
    rollup({
      ...CHOSEN,
      where: [isOneOf<'findings'>('kind', [kind])],
      emptyStep: '0',
      columns: (read) => ({ [text]: perSecond(read('sum_ms')) }),
    }),
  ),
});

export const findings = dashboard('findings', {
  description:
    'N+1s and slow queries by the time they cost, each with its line of code and an example request.',
  variables: [locationVariable(), tagVariable('kind', { label: 'Kind', from: ['findings'] })],
  sections: [
    { panels: [...stats, findingsTable({ title: 'Findings', filters: CHOSEN.filters, height: 15 }), trend] },
  ],
});
