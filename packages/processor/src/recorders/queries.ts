import { CappedSet, LIMITS, type QuerySpan, shortName } from '@acme/core';
import { NONE, OTHER } from '@acme/schema';
import type { Statement } from '@acme/sql';
import type { Series } from '../rollups/series.ts';
import type { Group, SeriesTable } from '../rollups/series-table.ts';

const OTHER_QUERY_TAGS = { fingerprint: OTHER, operation: OTHER, db_table: OTHER };

/** Adds queries to their series. */
export class QueryRecorder {
  private readonly fingerprints = new CappedSet('distinct queries', LIMITS.fingerprints);

  constructor(private readonly table: SeriesTable) {}

  add(group: Group, query: QuerySpan): void {
    const { table } = this;
    const { statement } = query;
    const series = table.find(group, 'sql_queries', statement.fingerprint) ?? this.series(group, statement);
    countQuery(series, query);
    const isMixed = series.tags.fingerprint === OTHER;
    series.values.sql = isMixed ? OTHER : statement.sql;
    if (!isMixed) series.noteOrigin(query.origin);
    countQuery(table.obtain(table.totals, 'sql_queries_total'), query);
  }

  private series(group: Group, { fingerprint: own, operation, foldedTables }: Statement): Series {
    const fingerprint = this.fingerprints.admit(own);
    const tags = { fingerprint, operation: operation || NONE, db_table: shortName(foldedTables[0] || NONE) };
    return this.table.obtain(
      group,
      'sql_queries',
      fingerprint,
      fingerprint === OTHER ? OTHER_QUERY_TAGS : tags,
    );
  }
}

function countQuery(series: Series, query: QuerySpan): void {
  series.time(query.durationMs);
  series.values.rows += query.rows;
  if (query.errorType) series.values.errors++;
}
