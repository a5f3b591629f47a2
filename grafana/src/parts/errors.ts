import type { TagOf } from '@acme/schema';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { rollup } from '../influxql.ts';
import { TO_ROUTE } from '../links.ts';
import * as column from '../panels/columns.ts';
import { table } from '../panels/table.ts';
import { dropTime, MERGE } from '../panels/transformations.ts';
import { exampleColumns, exampleFields, exampleTime } from './example.ts';

export function errorsTable(filters: readonly TagOf<'errors'>[]): Builder<Panel> {
  const errors = { from: 'errors', filters, groupBy: ['location', 'error_type', 'code.call_site'] } as const;
  const seen = column.count('seen', 'Seen');
  return table({
    title: 'Errors',
    description:
      'By class, code and the line that threw. Messages are not stored, since they can hold values.',
    whenEmpty: 'No errors in this time range.',
    queries: [
      rollup({ ...errors, columns: (read) => ({ seen: read('count'), ...exampleFields(read) }) }),
      rollup({ ...errors, columns: exampleTime }),
    ],
    combine: [dropTime('A'), MERGE],
    columns: [
      column.text('error_type', 'Error'),
      column.longText(column.text('location', 'Location', { link: TO_ROUTE })),
      column.callSite('code.call_site', 'Thrown at'),
      seen,
      ...exampleColumns(),
      column.time('Example from'),
    ],
    orderBy: seen,
    height: 7,
  });
}
