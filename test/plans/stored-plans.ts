import { type Store, storedRows } from '../support/stored.ts';

/** Every query counts as slow. */
export const EXPLAIN_ALL = { ACME_OTEL_EXPLAIN: '1', ACME_OTEL_SLOW_QUERY_MS: '0.001' };

export async function storedPlans(store: Store) {
  const rows = await storedRows(store, 'findings');
  return rows
    .filter(({ kind }) => kind === 'slow_query')
    .map((row) => ({
      location: String(row.location),
      sql: row.sql,
      count: row.count,
      text: row['plan.text'],
      note: row['plan.note'],
      index: row['plan.index'],
    }));
}
