import { BUCKET_FIELDS, type StoreReader } from '@acme/schema';
import { type PercentileSeries, percentileSeries } from './latency.ts';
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
import { WAIT_FIELDS, type Waits, waitsOf } from './time-split.ts';
import { readSteps, type Series, type Timeline } from './timeline.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

export interface JobRow extends Timing, Percentiles, Waits {
  /** The job's name. */
  location: string;
  queue: string;
  errors: number;
  errorRate: number | null;
  dbMs: number;
  queryCount: number;
  histogram: Histogram;
}

export interface JobCharts {
  /** Runs a second. */
  succeeded: Series;
  failed: Series;
  percentiles: PercentileSeries;
}

/** Jobs by queue and name, by total time. */
export async function loadJobs(reader: StoreReader, query: ViewQuery): Promise<JobRow[]> {
  const rows = await reader.rollups({
    measurement: 'jobs',
    range: query.range,
    fields: [...TIMING_FIELDS, 'errors', 'db_ms', 'query_count', ...WAIT_FIELDS, ...BUCKET_FIELDS],
    where: locationTags(query),
    groupBy: ['location', 'queue'],
  });
  return rows
    .map(({ tags, fields }) => ({
      location: tags.location,
      queue: tags.queue,
      ...timingOf(fields),
      ...percentilesOf(fields),
      errors: fields.errors,
      errorRate: ratio(fields.errors, fields.count),
      dbMs: fields.db_ms,
      ...waitsOf(fields),
      queryCount: fields.query_count,
      histogram: histogramOf(fields),
    }))
    .sort(byTotalTime);
}

export async function loadJobCharts(
  reader: StoreReader,
  query: ViewQuery,
  timeline: Timeline,
): Promise<JobCharts> {
  const steps = await readSteps(reader, timeline, {
    measurement: 'jobs',
    fields: [...TIMING_FIELDS, 'errors', ...BUCKET_FIELDS],
    where: locationTags(query),
  });
  return {
    succeeded: steps.rate((fields) => fields.count - fields.errors),
    failed: steps.rate((fields) => fields.errors),
    percentiles: percentileSeries(steps),
  };
}
