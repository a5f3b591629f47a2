import type { OperationKind } from '@acme/schema';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import { dashboard } from '../dashboard.ts';
import { percentiles } from '../histogram.ts';
import { isOneOf, perSecond, type Read, ratio, rollup } from '../influxql.ts';
import { TO_ROUTE } from '../links.ts';
import { chart } from '../panels/chart.ts';
import * as column from '../panels/columns.ts';
import { ERROR_RATE_LIMITS } from '../panels/stat.ts';
import { table } from '../panels/table.ts';
import { dropTime, MERGE } from '../panels/transformations.ts';
import { jobTimeSplit, timeSplitChart } from '../parts/time-split.ts';
import { meanDuration, timing } from '../parts/timing.ts';
import { PERCENTILE_COLORS, PERCENTS } from '../parts/traffic.ts';
import { locationVariable, tagVariable } from '../variables.ts';

const JOBS = { from: 'jobs', filters: ['location', 'queue'] } as const;
const OPERATIONS = { from: 'operations', filters: ['location', 'operation'] } as const;

const jobPanels = [
  chart({
    title: 'Runs',
    description: 'Jobs that ended, a second.',
    unit: 'ops',
    width: 8,
    stacked: true,
    colors: { Succeeded: 'green', Failed: 'red' },
    queries: [
      rollup({
        ...JOBS,
        emptyStep: '0',
        columns: (read) => ({
          Succeeded: perSecond(`(${read('count')} - ${read('errors')})`),
          Failed: perSecond(read('errors')),
        }),
      }),
    ],
  }),
  chart({
    title: 'Job duration',
    description: 'Percentiles of the jobs in each step. They stop at 100 s; "Max" in the table does not.',
    unit: 'ms',
    width: 8,
    colors: PERCENTILE_COLORS,
    queries: [rollup({ ...JOBS, emptyStep: 'null', columns: (read) => percentiles(read, PERCENTS) })],
  }),
  timeSplitChart([rollup({ ...JOBS, emptyStep: '0', columns: jobTimeSplit })]),
  table({
    title: 'Jobs by total time',
    description: 'By queue and name. "Queries" is the mean for one run.',
    whenEmpty: 'No jobs in this time range.',
    queries: [
      rollup({
        ...JOBS,
        groupBy: ['queue', 'location'],
        columns: (read) => ({
          ...timing(read),
          ...percentiles(read, [50, 95, 99]),
          errors: read('errors'),
          error_rate: ratio(read('errors'), read('count')),
          queries_each: ratio(read('query_count'), read('count')),
        }),
      }),
    ],
    columns: [
      column.text('queue', 'Queue', { widthPx: 130 }),
      column.text('location', 'Job', { link: TO_ROUTE }),
      column.count('calls', 'Runs'),
      column.count('errors', 'Failures'),
      column.warnFrom(ERROR_RATE_LIMITS, column.share('error_rate', 'Failed')),
      column.MEAN,
      ...['p50', 'p95', 'p99'].map((name) => column.duration(name, name)),
      column.MAX,
      column.number('queries_each', 'Queries', 'none', 1),
      column.TOTAL,
    ],
    orderBy: column.TOTAL,
  }),
];

function kindIs(kind: OperationKind): string {
  return isOneOf<'operations'>('kind', [kind]);
}

/** A write neither hits nor misses, and would show as a hit rate of zero. */
const CACHE_READS = {
  ...OPERATIONS,
  where: [kindIs('cache'), '("hits" > 0 OR "misses" > 0)'],
  columns: (read: Read<'hits' | 'misses'>) => ({
    hit_rate: ratio(read('hits'), `(${read('hits')} + ${read('misses')})`),
  }),
};

function operationsTable(kind: OperationKind, title: string): Builder<Panel> {
  const groupBy = ['operation', 'location'] as const;
  const isCache = kind === 'cache';
  return table({
    title,
    description: 'By total time, for each route or job that runs them.',
    whenEmpty: 'None in this time range.',
    queries: [
      rollup({
        ...OPERATIONS,
        where: [kindIs(kind)],
        groupBy,
        columns: (read) => ({ ...timing(read), errors: read('errors'), call_site: read('call_site') }),
      }),
      ...(isCache ? [rollup({ ...CACHE_READS, groupBy })] : []),
    ],
    combine: isCache ? [dropTime(), MERGE] : [],
    columns: [
      column.text('operation', 'Operation'),
      column.LOCATION,
      column.CALL_SITE,
      column.CALLS,
      ...(isCache ? [column.share('hit_rate', 'Hit rate')] : []),
      column.ERRORS,
      column.MEAN,
      column.MAX,
      column.TOTAL,
    ],
    orderBy: column.TOTAL,
    height: 7,
  });
}

function durationChart(kind: OperationKind, title: string): Builder<Panel> {
  return chart({
    title,
    description: 'The mean and the slowest in each step.',
    unit: 'ms',
    width: 6,
    colors: { Mean: 'blue', Max: 'orange' },
    queries: [
      rollup({
        ...OPERATIONS,
        where: [kindIs(kind)],
        emptyStep: 'null',
        columns: (read) => ({ Mean: meanDuration(read), Max: read('max_ms') }),
      }),
    ],
  });
}

const hitRate = chart({
  title: 'Cache hit rate',
  description: 'The share of cache reads that found a value.',
  unit: 'percentunit',
  width: 6,
  queries: [{ query: rollup({ ...CACHE_READS, emptyStep: 'null' }), alias: 'Hit rate' }],
}).max(1);

export const jobs = dashboard('jobs', {
  description: 'Background jobs, the cache, outgoing HTTP, views and custom events.',
  variables: [
    locationVariable(),
    tagVariable('queue', { label: 'Queue', from: ['jobs'] }),
    tagVariable('operation', { label: 'Operation', from: ['operations'] }),
  ],
  sections: [
    { title: 'Jobs', panels: jobPanels },
    {
      title: 'Operations',
      panels: [
        durationChart('http', 'HTTP duration'),
        hitRate,
        durationChart('view', 'Render time'),
        durationChart('custom', 'Event duration'),
        operationsTable('http', 'HTTP calls'),
        operationsTable('cache', 'Cache commands'),
        operationsTable('view', 'Templates'),
        operationsTable('custom', 'Events'),
      ],
    },
  ],
});
