import type { FieldOf, TagOf } from '@acme/schema';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { type Read, rollup } from '../influxql.ts';
import * as column from '../panels/columns.ts';
import { table } from '../panels/table.ts';
import { timing } from './timing.ts';

export const NO_QUERIES = 'No SQL queries in this time range.';

/** A row for each statement at each location. */
export function statementsByLocation(filters: readonly TagOf<'sql_queries'>[]): string {
  const columns = (read: Read<FieldOf<'sql_queries'>>): Record<string, string> => ({
    sql: read('sql'),
    call_site: read('call_site'),
    ...timing(read),
  });
  return rollup({ from: 'sql_queries', filters, groupBy: ['location', 'fingerprint'], columns });
}

interface StatementsTable {
  readonly title: string;
  readonly description: string;
  readonly filters: readonly TagOf<'sql_queries'>[];
  readonly orderBy: column.Column;
  readonly maxRows?: number;
  readonly height?: number;
}

export function statementsTable({ filters, ...rest }: StatementsTable): Builder<Panel> {
  const { SQL, LOCATION, CALL_SITE, CALLS, MEAN, MAX, TOTAL, FINGERPRINT } = column;
  return table({
    height: 13,
    ...rest,
    whenEmpty: NO_QUERIES,
    queries: [statementsByLocation(filters)],
    columns: [SQL, LOCATION, CALL_SITE, CALLS, MEAN, MAX, TOTAL, FINGERPRINT],
  });
}
