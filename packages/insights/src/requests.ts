import { BUCKET_FIELDS, type FieldsOf, type StoreReader } from '@acme/schema';
import { type LatencyBand, latencyBands, type PercentileSeries, percentileSeries } from './latency.ts';
import {
  byTotalTime,
  type Histogram,
  histogramOf,
  type Percentiles,
  percentilesOf,
  ratio,
  TIMING_FIELDS,
  type Timing,
  timingOf,
} from './statistics.ts';
import { mapTimeParts, splitTime, type TimeSplit, WAIT_FIELDS, type Waits, waitsOf } from './time-split.ts';
import { readSteps, type Series, type Timeline } from './timeline.ts';
import { locationTags, sourceTags, type ViewQuery } from './view-query.ts';

type RequestFields = Required<FieldsOf<'requests'>>;

const FIELDS = [
  ...TIMING_FIELDS,
  ...(['db_ms', 'view_ms', 'query_count', 'aborted', 'streams'] as const),
  ...(['status_2xx', 'status_3xx', 'status_4xx', 'status_5xx', 'status.failed_below_500'] as const),
  ...WAIT_FIELDS,
  ...BUCKET_FIELDS,
];

const NO_REQUESTS: RequestFields = {
  ...{ count: 0, sum_ms: 0, max_ms: 0, db_ms: 0, view_ms: 0, query_count: 0, aborted: 0, streams: 0 },
  ...{ status_2xx: 0, status_3xx: 0, status_4xx: 0, status_5xx: 0, 'status.failed_below_500': 0 },
  ...{ 'time.pool_wait_ms': 0, 'time.http_ms': 0, 'time.cache_ms': 0 },
};

/** Totals of some requests. Rates run from 0 to 1. */
export interface RequestSummary extends Timing, Percentiles, Waits {
  /** 5xx responses, and requests that failed under a lower status, as GraphQL's do. */
  errors: number;
  errorRate: number | null;
  dbMs: number;
  viewMs: number;
  queryCount: number;
  queriesPerRequest: number | null;
  aborted: number;
  streams: number;
}

export interface RouteRow extends RequestSummary {
  location: string;
  histogram: Histogram;
}

/** What the Overview's table shows of a route. */
export type RouteBrief = Pick<
  RouteRow,
  | keyof Timing
  | 'location'
  | 'p50'
  | 'p95'
  | 'p99'
  | 'errors'
  | 'errorRate'
  | 'dbMs'
  | 'queryCount'
  | 'queriesPerRequest'
>;

export interface RequestCharts {
  /** Requests a second. */
  throughput: Record<'2xx' | '3xx' | '4xx' | '5xx' | 'aborted' | 'all', Series>;
  errorRate: Series;
  percentiles: PercentileSeries;
  heatmap: LatencyBand[];
  /** Milliseconds of the mean request. */
  timeSplit: TimeSplit<Series>;
}

function errorsOf(fields: Pick<RequestFields, 'status_5xx' | 'status.failed_below_500'>): number {
  return fields.status_5xx + fields['status.failed_below_500'];
}

function summarize(fields: RequestFields): RequestSummary {
  return {
    ...timingOf(fields),
    ...percentilesOf(fields),
    errors: errorsOf(fields),
    errorRate: ratio(errorsOf(fields), fields.count),
    dbMs: fields.db_ms,
    viewMs: fields.view_ms,
    ...waitsOf(fields),
    queryCount: fields.query_count,
    queriesPerRequest: ratio(fields.query_count, fields.count),
    aborted: fields.aborted,
    streams: fields.streams,
  };
}

/** The total is stored as well as the routes, and is many times quicker to read than their sum. */
function selection(query: ViewQuery): {
  measurement: 'requests' | 'requests_total';
  fields: typeof FIELDS;
  where: ReturnType<typeof sourceTags>;
} {
  return query.location === undefined
    ? { measurement: 'requests_total', fields: FIELDS, where: sourceTags(query) }
    : { measurement: 'requests', fields: FIELDS, where: locationTags(query) };
}

/** Totals and percentiles of all requests, or of those of `query.location`. */
export async function loadRequestSummary(reader: StoreReader, query: ViewQuery): Promise<RequestSummary> {
  const [row] = await reader.rollups({
    ...selection(query),
    range: query.range,
    quantiles: [0.5, 0.9, 0.95, 0.99],
  });
  return summarize(row?.fields ?? NO_REQUESTS);
}

/** The same totals for the equally long period just before the range. */
export function loadPreviousSummary(reader: StoreReader, query: ViewQuery): Promise<RequestSummary> {
  const { fromMs, toMs } = query.range;
  return loadRequestSummary(reader, {
    ...query,
    range: { fromMs: Math.max(0, 2 * fromMs - toMs), toMs: fromMs },
  });
}

/** Each route's totals and percentiles, by total time. */
export async function loadRoutes(reader: StoreReader, query: ViewQuery): Promise<RouteRow[]> {
  const rows = await reader.rollups({
    measurement: 'requests',
    range: query.range,
    fields: FIELDS,
    where: locationTags(query),
    groupBy: ['location'],
  });
  return rows
    .map(({ tags, fields }) => ({
      location: tags.location,
      ...summarize(fields),
      histogram: histogramOf(fields),
    }))
    .sort(byTotalTime);
}

/** Several times quicker than `loadRoutes` on InfluxDB, where each field and bucket is read by itself. */
export async function loadRouteBriefs(
  reader: StoreReader,
  query: ViewQuery,
  { withP99 = true } = {},
): Promise<RouteBrief[]> {
  const rows = await reader.rollups({
    measurement: 'requests',
    range: query.range,
    fields: [
      ...TIMING_FIELDS,
      'db_ms',
      'query_count',
      'status_5xx',
      'status.failed_below_500',
      ...BUCKET_FIELDS,
    ],
    where: locationTags(query),
    groupBy: ['location'],
    quantiles: withP99 ? [0.5, 0.95, 0.99] : [0.5, 0.95],
  });
  return rows
    .map(({ tags, fields }) => {
      const { p50, p95, p99 } = percentilesOf(fields);
      return {
        location: tags.location,
        ...timingOf(fields),
        ...{ p50, p95, p99: withP99 ? p99 : null },
        errors: errorsOf(fields),
        errorRate: ratio(errorsOf(fields), fields.count),
        dbMs: fields.db_ms,
        queryCount: fields.query_count,
        queriesPerRequest: ratio(fields.query_count, fields.count),
      };
    })
    .sort(byTotalTime);
}

export async function loadRequestCharts(
  reader: StoreReader,
  query: ViewQuery,
  timeline: Timeline,
): Promise<RequestCharts> {
  const steps = await readSteps(reader, timeline, selection(query));
  return {
    throughput: {
      all: steps.rate((fields) => fields.count),
      '2xx': steps.rate((fields) => fields.status_2xx),
      '3xx': steps.rate((fields) => fields.status_3xx),
      '4xx': steps.rate((fields) => fields.status_4xx),
      '5xx': steps.rate((fields) => fields.status_5xx),
      aborted: steps.rate((fields) => fields.aborted),
    },
    errorRate: steps.level((fields) => ratio(errorsOf(fields), fields.count)),
    percentiles: percentileSeries(steps),
    heatmap: latencyBands(steps),
    timeSplit: mapTimeParts((part) =>
      steps.level((fields) => {
        const times = {
          totalMs: fields.sum_ms,
          dbMs: fields.db_ms,
          viewMs: fields.view_ms,
          ...waitsOf(fields),
        };
        return ratio(splitTime(times)[part], fields.count);
      }),
    ),
  };
}
