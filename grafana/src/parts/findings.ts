import type { TagOf } from '@acme/schema';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { rollup } from '../influxql.ts';
import { findingLink } from '../links.ts';
import * as column from '../panels/columns.ts';
import { words } from '../panels/mappings.ts';
import { table } from '../panels/table.ts';
import { asText, dropTime, groupBy, MERGE, pick, rowNumber, sortBy } from '../panels/transformations.ts';
import { exampleColumns, exampleFields, exampleTime } from './example.ts';
import { kindColumn, OCCURRED } from './kinds.ts';

export const BY_FINDING = ['location', 'kind', 'fingerprint'] as const;

/** Makes the column `about`: a finding has SQL or a subject. */
export const ABOUT = [pick('about', 'lastNotNull', ['fingerprint', 'subject', 'sql']), asText('about')];

/** The loops under one line become one row, which is named after the costliest. InfluxQL groups by tags only. */
const FOLD_LOOPS = [
  sortBy('total', true),
  rowNumber('row'),
  pick('problem', 'firstNotNull', ['loop', 'row']),
  groupBy(['location', 'problem'], {
    // The first is shown under its title, so the link needs the other.
    kind: ['first', 'firstNotNull'],
    fingerprint: ['first', 'count'],
    about: ['first'],
    loop: ['first'],
    line: ['first'],
    seen: ['max'],
    repeats: ['max'],
    total: ['sum'],
    request_id: ['firstNotNull'],
    example_view: ['firstNotNull'],
    Time: ['firstNotNull'],
  }),
];

const LINK_PARTS = { kind: 'kind (firstNotNull)', fingerprint: 'fingerprint (first)', loop: 'loop (first)' };

interface FindingsTable {
  readonly title: string;
  readonly filters: readonly TagOf<'findings'>[];
  readonly maxRows?: number;
  readonly height?: number;
}

export function findingsTable({ title, filters, maxRows, height }: FindingsTable): Builder<Panel> {
  const findings = { from: 'findings', filters, where: [OCCURRED], groupBy: BY_FINDING } as const;
  const cost = column.durationBar('total (sum)', 'Time spent');
  return table({
    title,
    description:
      'By the time they took. Click one for its callers, fix and plan. Loops under one line are one row, and "Loops" counts them. "Repeats" is the most in one request.',
    whenEmpty: 'No findings in this time range.',
    queries: [
      rollup({
        ...findings,
        columns: (read) => ({
          subject: read('finding.subject'),
          sql: read('sql'),
          call_site: read('call_site'),
          loop: read('code.loop'),
          seen: read('count'),
          repeats: read('max_repeats'),
          total: read('sum_ms'),
          ...exampleFields(read),
        }),
      }),
      rollup({ ...findings, columns: exampleTime }),
    ],
    combine: [
      dropTime('A'),
      MERGE,
      ...ABOUT,
      pick('line', 'lastNotNull', ['call_site', 'loop']),
      ...FOLD_LOOPS,
    ],
    columns: [
      kindColumn('kind (first)'),
      column.sql('about (first)', 'Query or call', findingLink(LINK_PARTS), column.CROWDED_SQL_LENGTH),
      column.LOCATION,
      column.callSite('line (first)'),
      column.narrow(column.mapped(column.count('fingerprint (count)', 'Loops'), [words({ 1: '–' })])),
      column.count('seen (max)', 'Seen'),
      column.narrow(column.number('repeats (max)', 'Repeats', 'prefix:×', 0)),
      cost,
      ...exampleColumns('request_id (firstNotNull)', 'example_view (firstNotNull)'),
      column.hidden(column.time('Example from', 'Time (firstNotNull)')),
      ...Object.entries(LINK_PARTS).map(([part, name]) => column.hidden(column.text(name, `Its ${part}`))),
    ],
    orderBy: cost,
    maxRows,
    height,
    tallRows: true,
  });
}
