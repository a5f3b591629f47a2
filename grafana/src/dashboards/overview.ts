import { dashboard } from '../dashboard.ts';
import { percentiles } from '../histogram.ts';
import { ratio, rollup } from '../influxql.ts';
import { TO_ROUTE } from '../links.ts';
import * as column from '../panels/columns.ts';
import { ERROR_RATE_LIMITS } from '../panels/stat.ts';
import { table } from '../panels/table.ts';
import { errorShare } from '../parts/error-share.ts';
import { errorsTable } from '../parts/errors.ts';
import { findingsTable } from '../parts/findings.ts';
import { statementsTable } from '../parts/statements.ts';
import { TIME_SHARES, timeShares } from '../parts/time-split.ts';
import { timing } from '../parts/timing.ts';
import { trafficCharts, trafficStats } from '../parts/traffic.ts';

const routes = table({
  title: 'Routes by total time',
  description:
    'The routes at the top are where a fix saves the most. "Queries" is the mean for one request. The last percentages are shares of its time.',
  whenEmpty: 'No requests in this time range. Start your app with: node --require @acme/otel-register app.js',
  queries: [
    rollup({
      from: 'requests',
      groupBy: ['location'],
      missingIsZero: true,
      columns: (read) => ({
        ...timing(read),
        ...percentiles(read, [50, 95]),
        error_rate: errorShare(read),
        queries_each: ratio(read('query_count'), read('count')),
        ...timeShares(read),
      }),
    }),
  ],
  columns: [
    column.longText(column.text('location', 'Route', { link: TO_ROUTE })),
    column.count('calls', 'Requests'),
    column.warnFrom(ERROR_RATE_LIMITS, column.share('error_rate', 'Errors')),
    column.MEAN,
    column.duration('p50', 'p50'),
    column.duration('p95', 'p95'),
    column.MAX,
    column.number('queries_each', 'Queries', 'none', 1),
    ...TIME_SHARES,
    column.TOTAL,
  ],
  orderBy: column.TOTAL,
  height: 11,
});

const slowestQueries = statementsTable({
  title: 'Slowest queries',
  description: 'The ten statements with the longest mean duration.',
  filters: [],
  orderBy: column.MEAN,
  maxRows: 10,
});

export const overview = dashboard('overview', {
  description: 'How the service is doing, and which routes and queries to look at first.',
  sections: [
    { panels: [...trafficStats('everything'), ...trafficCharts('everything')] },
    {
      title: 'What to fix first',
      panels: [
        findingsTable({ title: 'Top findings', filters: [], maxRows: 5, height: 13 }),
        routes,
        slowestQueries,
        errorsTable([]),
      ],
    },
  ],
});
