// Histograms of which only some quantiles are wanted: a handful of buckets for each row.
import { BUCKET_FIELDS } from '@acme/schema';
import type { Server } from '../server/server.ts';
import { BucketSearch } from './bucket-search.ts';
import { type Rollups, rollupStatement } from './influxql.ts';
import { selectAll, selectFields } from './lanes.ts';
import { number, type Row, text } from './rows.ts';

/** Searches all rows' histograms together. In a round, each bucket is read for the rows that want it. */
export async function selectQuantiles(
  server: Server,
  query: Rollups,
  plain: readonly string[],
  quantiles: readonly number[],
): Promise<Row[]> {
  const [tag] = query.groupBy ?? [];
  const groupOf = (row: Row): string => (tag ? text(row(tag)) : '');
  const rows = await selectFields(server, query, [...new Set([...plain, 'sum_ms', 'max_ms'])]);
  const searches = rows.map((row) => {
    const totals = {
      count: number(row('count')),
      sumMs: number(row('sum_ms')),
      maxMs: number(row('max_ms')),
    };
    return { row, value: groupOf(row), search: new BucketSearch(totals, quantiles) };
  });
  for (;;) {
    const wishes = searches.flatMap((one) => one.search.nextRound().map((bucket) => ({ ...one, bucket })));
    if (wishes.length === 0) break;
    const statements = BUCKET_FIELDS.flatMap((field, bucket) => {
      const values = wishes.filter((wish) => wish.bucket === bucket).map(({ value }) => value);
      if (values.length === 0) return [];
      const where = { ...query.where, ...(tag && { [tag]: values }) };
      return rollupStatement({ ...query, fields: [field], where }, `b${bucket}_`) ?? [];
    });
    const answers = new Map<string, Row[]>(searches.map(({ value }) => [value, []]));
    for (const answer of await selectAll(server, query, statements))
      answers.get(groupOf(answer))?.push(answer);
    for (const { search, value, bucket } of wishes) {
      const counts = answers.get(value)?.map((answer) => number(answer(`le_${bucket}`))) ?? [];
      search.learn(bucket, Math.max(0, ...counts));
    }
  }
  return searches.map(({ row, search }) => {
    const histogram = search.histogram();
    return (name) => (name.startsWith('le_') ? histogram[name] : row(name));
  });
}
