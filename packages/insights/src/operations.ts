import type { StoreReader } from '@acme/schema';
import { type JobCharts, type JobRow, loadJobCharts, loadJobs } from './jobs.ts';
import { byTotalTime, ratio, sumOf, TIMING_FIELDS, type Timing, timingOf } from './statistics.ts';
import { planTimeline, readSteps, type Series, type Timeline } from './timeline.ts';
import { loadVersionMarkers, type VersionMarker } from './versions.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

export interface OperationRow extends Timing {
  kind: string;
  operation: string;
  location: string;
  callSite: string;
  errors: number;
  hits: number;
  misses: number;
  /** Of the reads: a write neither hits nor misses. */
  hitRate: number | null;
}

export interface JobsView {
  timeline: Timeline;
  versions: VersionMarker[];
  jobs: JobRow[];
  jobCharts: JobCharts;
  operations: OperationRow[];
  cache: { hitRate: number | null; hitRates: Series };
  http: { meanMs: Series; maxMs: Series };
}

export async function loadOperations(reader: StoreReader, query: ViewQuery): Promise<OperationRow[]> {
  const rows = await reader.rollups({
    measurement: 'operations',
    range: query.range,
    fields: [...TIMING_FIELDS, 'errors', 'hits', 'misses', 'call_site'],
    where: locationTags(query),
    groupBy: ['kind', 'operation', 'location'],
  });
  return rows
    .map(({ tags, fields }) => ({
      kind: tags.kind,
      operation: tags.operation,
      location: tags.location,
      callSite: fields.call_site,
      ...timingOf(fields),
      errors: fields.errors,
      hits: fields.hits,
      misses: fields.misses,
      hitRate: ratio(fields.hits, fields.hits + fields.misses),
    }))
    .sort(byTotalTime);
}

export async function loadJobsView(reader: StoreReader, query: ViewQuery): Promise<JobsView> {
  const timeline = await planTimeline(reader, query);
  const where = locationTags(query);
  const [versions, jobs, jobCharts, operations, cacheSteps, httpSteps] = await Promise.all([
    loadVersionMarkers(reader, query, timeline),
    loadJobs(reader, query),
    loadJobCharts(reader, query, timeline),
    loadOperations(reader, query),
    readSteps(reader, timeline, {
      measurement: 'operations',
      fields: ['hits', 'misses'],
      where: { ...where, kind: 'cache' },
    }),
    readSteps(reader, timeline, {
      measurement: 'operations',
      fields: TIMING_FIELDS,
      where: { ...where, kind: 'http' },
    }),
  ]);
  const hits = sumOf(operations, (row) => row.hits);
  const misses = sumOf(operations, (row) => row.misses);
  return {
    timeline,
    versions,
    jobs,
    jobCharts,
    operations,
    cache: {
      hitRate: ratio(hits, hits + misses),
      hitRates: cacheSteps.level((fields) => ratio(fields.hits, fields.hits + fields.misses)),
    },
    http: {
      meanMs: httpSteps.level((fields) => ratio(fields.sum_ms, fields.count)),
      maxMs: httpSteps.level((fields) => fields.max_ms),
    },
  };
}
