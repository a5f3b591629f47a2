import type { TagOf } from '@acme/schema';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { isOneOf, perSecond, rollup } from '../influxql.ts';
import { chart } from '../panels/chart.ts';
import { KINDS } from './kinds.ts';

export function findingsTrend(filters: readonly TagOf<'findings'>[]): Builder<Panel> {
  return chart({
    title: 'Time spent over time',
    description: 'Milliseconds spent for each second that passed. After a fix, it drops.',
    unit: 'suffix: ms/s',
    width: 24,
    stacked: true,
    colors: Object.fromEntries(KINDS.map(({ title, color }) => [title, color])),
    queries: KINDS.map(({ kind, title }) =>
      rollup({
        from: 'findings',
        filters,
        where: [isOneOf<'findings'>('kind', [kind])],
        emptyStep: '0',
        columns: (read) => ({ [title]: perSecond(read('sum_ms')) }),
      }),
    ),
  });
}
