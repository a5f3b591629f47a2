import type { FieldOf } from '@acme/schema';
import { dashboard } from '../dashboard.ts';
import { percentiles } from '../histogram.ts';
import { matchesVariable, perSecond, type Read, ratio, rollup, samples } from '../influxql.ts';
import { chart } from '../panels/chart.ts';
import * as column from '../panels/columns.ts';
import { stat } from '../panels/stat.ts';
import { table } from '../panels/table.ts';
import {
  DURATION,
  LIST_LENGTH,
  NO_SAMPLES,
  REQUEST_ID,
  STARTED,
  spanKindIs,
} from '../parts/sampled-requests.ts';
import { NO_QUERIES, statementsTable } from '../parts/statements.ts';
import { meanDuration, timing } from '../parts/timing.ts';
import { PERCENTILE_COLORS, PERCENTS } from '../parts/traffic.ts';
import { locationVariable, tagVariable } from '../variables.ts';

const CHOSEN = {
  from: 'sql_queries',
  filters: ['location', 'operation', 'db_table', 'fingerprint'],
} as const;

function figure(value: (read: Read<FieldOf<'sql_queries'>>) => string): string[] {
  return [rollup({ ...CHOSEN, columns: (read) => ({ value: value(read) }) })];
}

const stats = [
  stat({
    title: 'Calls',
    description: 'Executions of the chosen queries. Transaction statements and housekeeping are not counted.',
    unit: 'short',
    queries: figure((read) => read('count')),
  }),
  stat({
    title: 'Total time',
    description: 'The durations of all those calls, added up.',
    unit: 'ms',
    queries: figure((read) => read('sum_ms')),
  }),
  stat({
    title: 'Mean',
    description: 'The mean duration of a call.',
    unit: 'ms',
    queries: figure(meanDuration),
  }),
  stat({
    title: 'Max',
    description: 'The slowest single call.',
    unit: 'ms',
    queries: figure((read) => read('max_ms')),
  }),
  stat({
    title: 'Rows per call',
    description: 'Rows returned or changed, where the driver reports them.',
    unit: 'short',
    queries: figure((read) => ratio(read('rows'), read('count'))),
  }),
  stat({
    title: 'Failed calls',
    description: 'Calls that ended in an error, whether or not the app handled it.',
    unit: 'short',
    limits: [1, 10],
    queries: figure((read) => read('errors')),
  }),
];

const trends = [
  chart({
    title: 'Calls over time',
    description: 'Calls a second of the chosen queries.',
    unit: 'ops',
    stacked: true,
    colors: { Succeeded: 'blue', Failed: 'red' },
    queries: [
      rollup({
        ...CHOSEN,
        emptyStep: '0',
        columns: (read) => ({
          Succeeded: perSecond(`(${read('count')} - ${read('errors')})`),
          Failed: perSecond(read('errors')),
        }),
      }),
    ],
  }),
  chart({
    title: 'Duration over time',
    description: 'The mean and the slowest call in each step. Click a statement below to see it alone.',
    unit: 'ms',
    colors: { Mean: 'blue', Max: 'orange' },
    queries: [
      rollup({
        ...CHOSEN,
        emptyStep: 'null',
        columns: (read) => ({ Mean: meanDuration(read), Max: read('max_ms') }),
      }),
    ],
  }),
];

const statements = table({
  title: 'Statements',
  description: 'Each statement over all its locations. Click a heading to sort by mean, maximum or calls.',
  whenEmpty: NO_QUERIES,
  queries: [
    rollup({
      ...CHOSEN,
      groupBy: ['fingerprint', 'db_table'],
      columns: (read) => ({
        sql: read('sql'),
        ...timing(read),
        rows_each: ratio(read('rows'), read('count')),
        errors: read('errors'),
      }),
    }),
  ],
  columns: [
    column.SQL,
    column.text('db_table', 'Table', { widthPx: 280 }),
    column.CALLS,
    column.ERRORS,
    column.number('rows_each', 'Mean rows', 'none', 1),
    column.MEAN,
    column.MAX,
    column.TOTAL,
    column.FINGERPRINT,
  ],
  orderBy: column.TOTAL,
  height: 13,
});

const locations = statementsTable({
  title: 'Where they run',
  description: 'The routes and jobs that run each statement, and the line of code that does.',
  filters: CHOSEN.filters,
  orderBy: column.TOTAL,
});

const slowestCalls = table({
  title: 'Requests that waited longest',
  description: 'Sampled requests by the time they spent in one statement. Operation and Table do not apply.',
  whenEmpty: NO_SAMPLES,
  queries: [
    samples({
      filters: ['location'],
      where: [spanKindIs('sql'), matchesVariable('fingerprint')],
      columns: (read) => ({
        duration_ms: `top(${read('duration_ms')}, ${LIST_LENGTH})`,
        request_id: read('request_id'),
        label: read('label'),
        call_site: read('call_site'),
        repeats: read('repeats'),
      }),
    }),
  ],
  columns: [
    STARTED,
    REQUEST_ID,
    column.text('label', 'Statement'),
    column.CALL_SITE,
    column.number('repeats', 'Repeats', 'prefix:×', 0),
    DURATION,
  ],
  orderBy: DURATION,
});

const overallLatency = chart({
  title: 'Latency of all queries',
  description: 'Percentiles are kept for all queries together, so only service, environment and host apply.',
  unit: 'ms',
  width: 24,
  colors: PERCENTILE_COLORS,
  queries: [
    rollup({ from: 'sql_queries_total', emptyStep: 'null', columns: (read) => percentiles(read, PERCENTS) }),
  ],
});

export const queries = dashboard('queries', {
  description: 'SQL by the time it takes. Click a statement for its own trend and the routes that run it.',
  variables: [
    locationVariable(),
    tagVariable('operation', { label: 'Operation', from: ['sql_queries'] }),
    tagVariable('db_table', { label: 'Table', from: ['sql_queries'] }),
    tagVariable('fingerprint', { label: 'Query', from: ['sql_queries'] }).description(
      'The fingerprint of a statement. Click a statement to set it, and choose All to go back.',
    ),
  ],
  sections: [
    { panels: [...stats, ...trends, statements, locations] },
    { title: 'All queries together', panels: [overallLatency] },
    { title: 'Single requests', collapsed: true, panels: [slowestCalls] },
  ],
});
