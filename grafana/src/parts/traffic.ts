import type { BucketField, FieldOf } from '@acme/schema';
import type { Builder } from '@grafana/grafana-foundation-sdk/cog';
import type { Panel } from '@grafana/grafana-foundation-sdk/dashboard';
import type { Query } from '../data-source.ts';
import { bucketCounts, percentile, percentiles } from '../histogram.ts';
import { perSecond, perSecondOfRange, type Read, ratio, rollup } from '../influxql.ts';
import { chart } from '../panels/chart.ts';
import { latencyHeatmap } from '../panels/heatmap.ts';
import { ERROR_RATE_LIMITS, stat } from '../panels/stat.ts';
import { errorShare } from './error-share.ts';
import { jobTimeSplit, requestTimeSplit, timeSplitChart } from './time-split.ts';

/** All requests together, or whatever the location variable names, which can be a job. */
type Scope = 'everything' | 'location';
type Columns<Field extends string> = (read: Read<Field>) => Record<string, string>;
type SharedField = 'count' | 'max_ms' | BucketField;

export const PERCENTS = [50, 90, 95, 99];
export const PERCENTILE_COLORS = { p50: 'green', p90: 'yellow', p95: 'orange', p99: 'red' };

function ofRequests(scope: Scope, columns: Columns<FieldOf<'requests'>>, emptyStep?: '0' | 'null'): string {
  const missingIsZero = emptyStep !== 'null';
  // The total is stored beside the routes, and is many times quicker to read than their sum.
  return scope === 'everything'
    ? rollup({ from: 'requests_total', columns, emptyStep, missingIsZero })
    : rollup({ from: 'requests', filters: ['location'], columns, emptyStep, missingIsZero });
}

function ofJobs(scope: Scope, columns: Columns<FieldOf<'jobs'>>, emptyStep?: '0' | 'null'): Query[] {
  if (scope === 'everything') return [];
  return [{ query: rollup({ from: 'jobs', filters: ['location'], columns, emptyStep }), alias: 'Job $col' }];
}

function ofBoth(scope: Scope, columns: Columns<SharedField>, emptyStep?: '0' | 'null'): Query[] {
  return [ofRequests(scope, columns, emptyStep), ...ofJobs(scope, columns, emptyStep)];
}

const FAILED = 'got a 5xx status, or failed under a lower one, as in GraphQL.';

function failures(read: Read<'errors' | 'count'>): Record<string, string> {
  return { failures: ratio(read('errors'), read('count')) };
}

/** The inner query needs zeros for the fields that older points lack. The outer one gives idle steps their gap back. */
function errorsInSteps(scope: Scope): string {
  const steps = ofRequests(scope, (read) => ({ share: errorShare(read), seen: read('count') }), '0');
  return `SELECT max("share") AS "Errors" FROM (${steps}) WHERE $timeFilter AND "seen" > 0 GROUP BY time($__interval) fill(null)`;
}

export function trafficStats(scope: Scope): Builder<Panel>[] {
  return [
    stat({
      title: 'Requests',
      description:
        'Every request in the time range, sampled or not. Event streams and upgrades are left out.',
      unit: 'short',
      queries: ofBoth(scope, (read) => ({ count: read('count') })),
    }),
    stat({
      title: 'Throughput',
      description: 'The mean over the whole time range.',
      unit: 'reqps',
      queries: ofBoth(scope, (read) => ({ rate: perSecondOfRange(read('count')) })),
    }),
    stat({
      title: 'Error rate',
      description: `The share of requests that ${FAILED}`,
      unit: 'percentunit',
      limits: ERROR_RATE_LIMITS,
      queries: [ofRequests(scope, (read) => ({ errors: errorShare(read) })), ...ofJobs(scope, failures)],
    }),
    ...[50, 95, 99].map((percent) =>
      stat({
        title: `p${percent}`,
        description: `${percent}% of the requests in the time range were quicker than this.`,
        unit: 'ms',
        queries: ofBoth(scope, (read) => ({ [`p${percent}`]: percentile(read, percent) })),
      }),
    ),
  ];
}

function throughputChart(scope: Scope): Builder<Panel> {
  const byStatus: Columns<FieldOf<'requests'>> = (read) => ({
    '2xx': perSecond(read('status_2xx')),
    '3xx': perSecond(read('status_3xx')),
    '4xx': perSecond(read('status_4xx')),
    '5xx': perSecond(read('status_5xx')),
    Aborted: perSecond(read('aborted')),
  });
  return chart({
    title: 'Throughput by status',
    description:
      'Requests a second. The first and last bars cover only a part of their step, so they are low.',
    unit: 'reqps',
    stacked: true,
    colors: { '2xx': 'green', '3xx': 'blue', '4xx': 'yellow', '5xx': 'red', Aborted: 'purple' },
    queries: [
      ofRequests(scope, byStatus, '0'),
      ...ofJobs(scope, (read) => ({ runs: perSecond(read('count')) }), '0'),
    ],
  });
}

export function trafficCharts(scope: Scope): Builder<Panel>[] {
  return [
    chart({
      title: 'Latency',
      description: 'Percentiles of all requests in each step, from histograms merged across hosts.',
      unit: 'ms',
      colors: PERCENTILE_COLORS,
      queries: ofBoth(scope, (read) => percentiles(read, PERCENTS), 'null'),
    }),
    throughputChart(scope),
    timeSplitChart([ofRequests(scope, requestTimeSplit, '0'), ...ofJobs(scope, jobTimeSplit, '0')]),
    latencyHeatmap(ofRequests(scope, bucketCounts, '0')),
    chart({
      title: 'Errors over time',
      description: `The share of requests in each step that ${FAILED}`,
      unit: 'percentunit',
      width: 8,
      colors: { Errors: 'red' },
      queries: [errorsInSteps(scope), ...ofJobs(scope, failures, 'null')],
    }),
  ];
}
