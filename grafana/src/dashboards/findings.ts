import { dashboard } from '../dashboard.ts';
import { isOneOf, rollup } from '../influxql.ts';
import { stat } from '../panels/stat.ts';
import { findingsTable } from '../parts/findings.ts';
import { findingsTrend } from '../parts/findings-trend.ts';
import { KINDS, OCCURRED } from '../parts/kinds.ts';
import { locationVariable, tagVariable } from '../variables.ts';

const FILTERS = ['location', 'kind'] as const;

const stats = KINDS.flatMap(({ kind, totals }) => {
  const where = [isOneOf<'findings'>('kind', [kind]), OCCURRED];
  const sumOf = (field: 'count' | 'sum_ms'): string[] => [
    rollup({ from: 'findings', filters: FILTERS, where, columns: (read) => ({ value: read(field) }) }),
  ];
  const width = KINDS.length % 3 === 0 ? 4 : 6;
  return [
    stat({ ...totals.count, unit: 'short', width, queries: sumOf('count') }),
    stat({ ...totals.time, unit: 'ms', width, queries: sumOf('sum_ms') }),
  ];
});

export const findings = dashboard('findings', {
  description:
    'What makes requests slow, by the time it costs. Click a finding for its callers, fix and plan.',
  variables: [locationVariable(), tagVariable('kind', { label: 'Kind', from: ['findings'] })],
  sections: [
    { panels: [findingsTable({ title: 'Findings', filters: FILTERS, height: 21 }), findingsTrend(FILTERS)] },
    { title: 'By kind', panels: stats },
  ],
});
