import type { Measurement, TagOf } from '@acme/schema';
import {
  QueryVariableBuilder,
  VariableRefresh,
  VariableSort,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { DATA_SOURCE } from './data-source.ts';
import { matchesVariable, quotedList } from './influxql.ts';

/**
 * A list of a tag's values, narrowed by the variables before it. Any number of them can be chosen. It is read
 * only as the dashboard opens: each later reading would set a value that is not in it back to All.
 */
export function tagVariable<M extends Measurement>(
  tag: TagOf<M>,
  {
    label,
    from,
    within = ['service', 'env'],
  }: { label: string; from: readonly M[]; within?: readonly TagOf<M>[] },
): QueryVariableBuilder {
  // InfluxDB 3 looks back one day unless told otherwise, and its Core edition about three at most.
  const conditions = ['time > now() - 3d', ...within.map(matchesVariable)].join(' AND ');
  const query = `SHOW TAG VALUES FROM ${quotedList(from)} WITH KEY = "${tag}" WHERE ${conditions}`;
  return new QueryVariableBuilder(tag)
    .label(label)
    .datasource(DATA_SOURCE)
    .query(query)
    .definition(query)
    .refresh(VariableRefresh.OnDashboardLoad)
    .sort(VariableSort.AlphabeticalAsc)
    .multi(true)
    .includeAll(true)
    .allValue('.*')
    .current({ text: ['All'], value: ['$__all'] });
}

export function sourceVariables(): QueryVariableBuilder[] {
  const from: Measurement[] = ['starts', 'runtime', 'requests_total', 'jobs', 'sql_queries_total'];
  return [
    tagVariable('service', { label: 'Service', from, within: [] }),
    tagVariable('env', { label: 'Environment', from, within: ['service'] }),
    tagVariable('host', { label: 'Host', from }),
  ];
}

export function locationVariable(): QueryVariableBuilder {
  const from = ['requests', 'jobs', 'sql_queries', 'operations'] as const;
  return tagVariable('location', { label: 'Location', from }).description(
    'A route with its method, the name of a job, or "background".',
  );
}
