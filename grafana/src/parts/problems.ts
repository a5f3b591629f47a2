import { FINDING_KINDS } from '@acme/findings';
import type { TagOf } from '@acme/schema';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { rollup } from '../influxql.ts';
import { TO_EXAMPLE_REQUEST } from '../links.ts';
import * as column from '../panels/columns.ts';
import { table } from '../panels/table.ts';
import { dropTime, MERGE } from '../panels/transformations.ts';

export const FINDING_LABELS: Record<string, { text: string; color: string }> = Object.fromEntries(
  FINDING_KINDS.map(({ kind, title, color }) => [
    kind,
    { text: title, color: color === 'amber' ? 'orange' : color },
  ]),
);

const EXAMPLE = column.text('request_id', 'Example request', { widthPx: 160, link: TO_EXAMPLE_REQUEST });

/** `last` gives the time of its point only when nothing else is selected, so examples are a second query. */
const WITH_EXAMPLES = [dropTime('A'), MERGE];

interface FindingsTable {
  readonly title: string;
  readonly filters: readonly TagOf<'findings'>[];
  readonly maxRows?: number;
  readonly height?: number;
}

export function findingsTable({ title, filters, maxRows, height }: FindingsTable): Builder<Panel> {
  const findings = { from: 'findings', filters, groupBy: ['location', 'kind', 'fingerprint'] } as const;
  const cost = column.durationBar('total', 'Time spent');
  return table({
    title,
    description:
      'N+1s and slow queries by the time they took. "Seen" counts the requests that had the N+1, or the slow executions. "Repeats" is the most in one request.',
    whenEmpty: 'No N+1s or slow queries in this time range.',
    queries: [
      rollup({
        ...findings,
        columns: (read) => ({
          sql: read('sql'),
          call_site: read('call_site'),
          seen: read('count'),
          repeats: read('max_repeats'),
          total: read('sum_ms'),
        }),
      }),
      rollup({ ...findings, columns: (read) => ({ request_id: read('request_id') }) }),
    ],
    combine: WITH_EXAMPLES,
    columns: [
      column.labelled(column.text('kind', 'Kind', { widthPx: 100 }), FINDING_LABELS),
      column.SQL,
      column.LOCATION,
      column.CALL_SITE,
      column.count('seen', 'Seen'),
      column.number('repeats', 'Repeats', 'prefix:×', 0),
      cost,
      EXAMPLE,
      column.hidden(column.time('Example from')),
      column.FINGERPRINT,
    ],
    orderBy: cost,
    maxRows,
    height,
  });
}

export function errorsTable(filters: readonly TagOf<'errors'>[]): Builder<Panel> {
  const errors = { from: 'errors', filters, groupBy: ['location', 'error_type'] } as const;
  const seen = column.count('seen', 'Seen');
  return table({
    title: 'Errors',
    description: 'By class and code. Messages are not stored, since they can hold values.',
    whenEmpty: 'No errors in this time range.',
    queries: [
      rollup({ ...errors, columns: (read) => ({ seen: read('count') }) }),
      rollup({ ...errors, columns: (read) => ({ request_id: read('request_id') }) }),
    ],
    combine: WITH_EXAMPLES,
    columns: [
      column.text('error_type', 'Error'),
      column.LOCATION,
      seen,
      EXAMPLE,
      column.time('Example from'),
    ],
    orderBy: seen,
    height: 7,
  });
}
