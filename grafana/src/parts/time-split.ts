import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import { BarAlignment, StackingMode } from '@grafana/grafana-foundation-sdk/common';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import type { Query } from '../data-source.ts';
import { atLeastZero, type Read, ratio } from '../influxql.ts';
import { chart } from '../panels/chart.ts';
import * as column from '../panels/columns.ts';

const WAITS = [
  { name: 'Database', field: 'db_ms', color: 'blue', share: column.share('db_share', 'Database') },
  { name: 'Pool wait', field: 'time.pool_wait_ms', color: 'red', share: column.share('pool_share', 'Pool') },
  {
    name: 'Outgoing HTTP',
    field: 'time.http_ms',
    color: 'orange',
    share: column.share('http_share', 'HTTP'),
  },
  { name: 'Cache', field: 'time.cache_ms', color: 'yellow', share: column.share('cache_share', 'Cache') },
] as const;
const VIEWS = { name: 'Views', field: 'view_ms', color: 'purple' } as const;
const REST = { name: 'Rest', color: 'green' };

type Field = 'count' | 'sum_ms' | (typeof WAITS)[number]['field'];

function split<Part extends string>(
  read: Read<Part | 'count' | 'sum_ms'>,
  parts: readonly { name: string; field: Part }[],
): Record<string, string> {
  // In older points, a query that ran inside a view is in both.
  const rest = atLeastZero([read('sum_ms'), ...parts.map(({ field }) => read(field))].join(' - '));
  return {
    ...Object.fromEntries(parts.map(({ name, field }) => [name, ratio(read(field), read('count'))])),
    [REST.name]: ratio(rest, read('count')),
  };
}

/** The queries of these three need zeros for what older points lack. */
export function requestTimeSplit(read: Read<Field | 'view_ms'>): Record<string, string> {
  return split(read, [...WAITS, VIEWS]);
}

export function jobTimeSplit(read: Read<Field>): Record<string, string> {
  return split(read, WAITS);
}

export function timeShares(read: Read<Field>): Record<string, string> {
  return Object.fromEntries(
    WAITS.map(({ share, field }) => [share.name, ratio(read(field), read('sum_ms'))]),
  );
}

export const TIME_SHARES = WAITS.map(({ share }) => share);

export function timeSplitChart(queries: readonly Query[]): Builder<Panel> {
  // A query with an alias gives a job's parts beside a route's.
  const prefixes = queries.map((query) => (typeof query === 'string' ? '' : query.alias.replace('$col', '')));
  const colors = prefixes.flatMap((prefix) =>
    [...WAITS, VIEWS, REST].map(({ name, color }) => [prefix + name, color]),
  );
  const panel = chart({
    title: 'Where the time goes',
    description: 'The mean duration, split by what was waited for. "Rest" is mostly your own code.',
    unit: 'ms',
    width: 8,
    stacked: true,
    colors: Object.fromEntries(colors),
    queries,
  });
  if (queries.length === 1) return panel;
  // Side by side: on top of each other, the two means would read as one.
  return panel
    .barWidthFactor(0.4)
    .barAlignment(BarAlignment.Before)
    .overrideByQuery('B', [
      { id: 'custom.stacking', value: { mode: StackingMode.Normal, group: 'B' } },
      { id: 'custom.barAlignment', value: BarAlignment.After },
    ]);
}
