import { BUCKET_FIELDS, type StoreReader } from '@acme/schema';
import { type PercentileSeries, percentileSeries } from './latency.ts';
import { byTotalTime, TIMING_FIELDS, type Timing, timingOf } from './statistics.ts';
import { planTimeline, readSteps, type Series, type Timeline } from './timeline.ts';
import { loadVersionMarkers, type VersionMarker } from './versions.ts';
import { locationTags, sourceTags, type ViewQuery } from './view-query.ts';

/** One statement at one location. */
export interface QueryRow extends Timing {
  sql: string;
  location: string;
  callSite: string;
  fingerprint: string;
  operation: string;
  table: string;
  rows: number;
  errors: number;
}

export interface QueriesView {
  timeline: Timeline;
  versions: VersionMarker[];
  /** Of all statements, whatever the filters. */
  charts: { succeeded: Series; failed: Series; percentiles: PercentileSeries };
  queries: QueryRow[];
  /** What the filters can be set to. */
  operations: string[];
  tables: string[];
}

/** Each statement at each location, by total time. */
export async function loadQueries(reader: StoreReader, query: ViewQuery): Promise<QueryRow[]> {
  const { fingerprint, operation, table } = query;
  const rows = await reader.rollups({
    measurement: 'sql_queries',
    range: query.range,
    fields: [...TIMING_FIELDS, 'rows', 'errors', 'sql', 'call_site'],
    where: { ...locationTags(query), fingerprint, operation, db_table: table },
    groupBy: ['location', 'fingerprint', 'operation', 'db_table'],
  });
  return rows
    .map(({ tags, fields }) => ({
      sql: fields.sql,
      location: tags.location,
      callSite: fields.call_site,
      ...timingOf(fields),
      fingerprint: tags.fingerprint,
      operation: tags.operation,
      table: tags.db_table,
      rows: fields.rows,
      errors: fields.errors,
    }))
    .sort(byTotalTime);
}

export async function loadQueriesView(reader: StoreReader, query: ViewQuery): Promise<QueriesView> {
  const timeline = await planTimeline(reader, query);
  const [all, versions, steps] = await Promise.all([
    loadQueries(reader, { ...query, operation: undefined, table: undefined }),
    loadVersionMarkers(reader, query, timeline),
    readSteps(reader, timeline, {
      measurement: 'sql_queries_total',
      fields: [...TIMING_FIELDS, 'errors', ...BUCKET_FIELDS],
      where: sourceTags(query),
    }),
  ]);
  return {
    timeline,
    versions,
    charts: {
      succeeded: steps.rate((fields) => fields.count - fields.errors),
      failed: steps.rate((fields) => fields.errors),
      percentiles: percentileSeries(steps),
    },
    queries: all.filter(
      ({ operation, table }) =>
        operation === (query.operation ?? operation) && table === (query.table ?? table),
    ),
    operations: [...new Set(all.map((row) => row.operation))].sort(),
    tables: [...new Set(all.map((row) => row.table))].sort(),
  };
}
