import { CappedSet, type Finding, LIMITS, type QuerySpan, shortName } from '@acme/core';
import { NONE, OTHER } from '@acme/schema';
import type { Statement } from '@acme/sql';
import type { Series } from '../rollups/series.ts';
import type { Group, SeriesTable } from '../rollups/series-table.ts';

const OTHER_QUERY_TAGS = { fingerprint: OTHER, operation: OTHER, db_table: OTHER };

/** Adds queries, and the findings about them, to their series. */
export class QueryRecorder {
  readonly #fingerprints = new CappedSet('distinct queries', LIMITS.fingerprints);

  constructor(private readonly table: SeriesTable) {}

  add(group: Group, query: QuerySpan): void {
    const { table } = this;
    const { statement } = query;
    const series = table.find(group, 'sql_queries', statement.fingerprint) ?? this.#series(group, statement);
    countQuery(series, query);
    describe(series, query);
    countQuery(table.obtain(table.totals, 'sql_queries_total'), query);
  }

  addFinding(group: Group, finding: Finding, sampledId: string | undefined): void {
    const { kind, statement, repeats } = finding;
    const fingerprint = this.#fingerprints.admit(statement.fingerprint);
    const series = this.table.obtain(group, 'findings', `${kind} ${fingerprint}`, { kind, fingerprint });
    const { values } = series;
    values.count++;
    values.sum_ms += finding.durationMs;
    values.max_repeats = Math.max(values.max_repeats, repeats);
    describe(series, finding);
    if (sampledId) values.request_id = sampledId;
  }

  #series(group: Group, { fingerprint: own, operation, tables }: Statement): Series {
    const fingerprint = this.#fingerprints.admit(own);
    const tags = { fingerprint, operation: operation || NONE, db_table: shortName(tables[0] || NONE) };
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

function describe({ tags, values }: Series, { statement, origin }: Finding | QuerySpan): void {
  const isMixed = tags.fingerprint === OTHER;
  values.sql = isMixed ? OTHER : statement.sql;
  if (!isMixed) values.call_site = origin.callSite || values.call_site;
}
