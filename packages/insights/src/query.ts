import type { StoreReader } from '@acme/schema';
import { type FindingRow, loadFindings } from './findings.ts';
import { loadQueries, type QueryRow } from './queries.ts';
import { ratio, sumOf, TIMING_FIELDS, type Timing, timingOf } from './statistics.ts';
import { planTimeline, readSteps, type Series, type Timeline } from './timeline.ts';
import { loadVersionMarkers, type VersionMarker } from './versions.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

export interface QueryView {
  timeline: Timeline;
  versions: VersionMarker[];
  summary: Timing & { rows: number; errors: number };
  charts: { succeeded: Series; failed: Series; meanMs: Series; maxMs: Series };
  /** The routes and jobs that run the statement. */
  locations: QueryRow[];
  findings: FindingRow[];
}

/** The statement that `query.fingerprint` names. */
export async function loadQueryView(reader: StoreReader, query: ViewQuery): Promise<QueryView> {
  const timeline = await planTimeline(reader, query);
  const [locations, findings, versions, steps] = await Promise.all([
    loadQueries(reader, query),
    loadFindings(reader, query),
    loadVersionMarkers(reader, query, timeline),
    readSteps(reader, timeline, {
      measurement: 'sql_queries',
      fields: [...TIMING_FIELDS, 'errors'],
      where: { ...locationTags(query), fingerprint: query.fingerprint },
    }),
  ]);
  return {
    timeline,
    versions,
    summary: {
      ...timingOf({
        count: sumOf(locations, (row) => row.count),
        sum_ms: sumOf(locations, (row) => row.totalMs),
        max_ms: Math.max(0, ...locations.map((row) => row.maxMs)),
      }),
      rows: sumOf(locations, (row) => row.rows),
      errors: sumOf(locations, (row) => row.errors),
    },
    charts: {
      succeeded: steps.rate((fields) => fields.count - fields.errors),
      failed: steps.rate((fields) => fields.errors),
      meanMs: steps.level((fields) => ratio(fields.sum_ms, fields.count)),
      maxMs: steps.level((fields) => fields.max_ms),
    },
    locations,
    findings,
  };
}
