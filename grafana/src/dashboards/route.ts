import { VERSION_TAG } from '@acme/schema';
import { dashboard } from '../dashboard.ts';
import { percentiles } from '../histogram.ts';
import { ratio, rollup, rollupHaving } from '../influxql.ts';
import { TO_OPERATION, TO_QUERY, TO_ROUTE } from '../links.ts';
import * as column from '../panels/columns.ts';
import { ERROR_RATE_LIMITS } from '../panels/stat.ts';
import { table } from '../panels/table.ts';
import { divide, dropTime, keepRowsWith, MERGE } from '../panels/transformations.ts';
import { errorShare } from '../parts/error-share.ts';
import { errorsTable } from '../parts/errors.ts';
import { findingsTable } from '../parts/findings.ts';
import { sampledRequests } from '../parts/sampled-requests.ts';
import { NO_QUERIES, statementsByLocation } from '../parts/statements.ts';
import { timing } from '../parts/timing.ts';
import { trafficCharts, trafficStats } from '../parts/traffic.ts';
import { locationVariable } from '../variables.ts';

/** Only where there are queries: any row would make the table show a bare heading, and not that it is empty. */
function runsOf(from: 'requests' | 'jobs'): string {
  return rollupHaving('"queries" > 0', {
    from,
    filters: ['location'],
    groupBy: ['location'],
    columns: (read) => ({ runs: read('count'), runs_ms: read('sum_ms'), queries: read('query_count') }),
  });
}

const queries = table({
  title: 'Queries',
  description:
    '"Per request" is calls over requests, and "Share" is of the time of those requests. Queries that run side by side can take it above 100%.',
  whenEmpty: NO_QUERIES,
  // InfluxQL cannot divide one measurement by another.
  queries: [statementsByLocation(['location']), runsOf('requests'), runsOf('jobs')],
  combine: [
    dropTime(),
    MERGE,
    divide('per_request', 'calls', 'runs'),
    divide('time_share', 'total', 'runs_ms'),
    keepRowsWith('fingerprint'),
  ],
  columns: [
    column.sql('sql', 'SQL', TO_QUERY, column.CROWDED_SQL_LENGTH),
    column.LOCATION,
    column.CALL_SITE,
    column.CALLS,
    column.number('per_request', 'Per request', 'none', 1),
    column.MEAN,
    column.MAX,
    column.share('time_share', 'Share'),
    column.TOTAL,
    column.FINGERPRINT,
  ],
  orderBy: column.TOTAL,
  height: 13,
});

const operations = table({
  title: 'Operations',
  description: 'Cache commands, outgoing HTTP, views and custom events.',
  whenEmpty: 'No operations in this time range.',
  queries: [
    rollup({
      from: 'operations',
      filters: ['location'],
      groupBy: ['location', 'kind', 'operation'],
      columns: (read) => ({ ...timing(read), errors: read('errors'), call_site: read('call_site') }),
    }),
  ],
  columns: [
    column.text('kind', 'Kind', { widthPx: 100 }),
    column.text('operation', 'Operation', { link: TO_OPERATION }),
    column.LOCATION,
    column.CALL_SITE,
    column.CALLS,
    column.ERRORS,
    column.MEAN,
    column.MAX,
    column.TOTAL,
  ],
  orderBy: column.TOTAL,
  height: 7,
});

const versions = table({
  title: 'Requests by version',
  description: 'Versions that ran side by side are apart here, and added up everywhere else.',
  whenEmpty: 'No requests in this time range.',
  queries: [
    rollup({
      from: 'requests',
      filters: ['location'],
      groupBy: ['location', VERSION_TAG],
      missingIsZero: true,
      columns: (read) => ({
        ...timing(read),
        ...percentiles(read, [95]),
        error_rate: errorShare(read),
        queries_each: ratio(read('query_count'), read('count')),
      }),
    }),
  ],
  columns: [
    column.whenMissing(column.text(VERSION_TAG, 'Version'), 'not recorded'),
    column.longText(column.text('location', 'Route', { link: TO_ROUTE })),
    column.count('calls', 'Requests'),
    column.warnFrom(ERROR_RATE_LIMITS, column.share('error_rate', 'Errors')),
    column.MEAN,
    column.duration('p95', 'p95'),
    column.number('queries_each', 'Queries', 'none', 1),
    column.TOTAL,
  ],
  orderBy: column.TOTAL,
  height: 6,
});

export const route = dashboard('route', {
  description: 'One route or job: its latency, the queries and operations it runs, and single requests.',
  variables: [locationVariable()],
  sections: [
    { panels: [...trafficStats('location'), ...trafficCharts('location')] },
    {
      title: 'What it does',
      panels: [
        findingsTable({ title: 'Findings', filters: ['location'], height: 9 }),
        queries,
        operations,
        errorsTable(['location']),
      ],
    },
    {
      title: 'Single requests',
      panels: [sampledRequests('Slowest', ['location']), sampledRequests('Recent', ['location'])],
    },
    { title: 'Versions', collapsed: true, panels: [versions] },
  ],
});
