import { BUCKET_FIELDS } from '@acme/schema';
import type { Server } from '../server/server.ts';
import { BucketSearch } from './bucket-search.ts';
import { type Rollups, rollupStatement, withUsualField } from './influxql.ts';
import { number, type Row, select, text } from './rows.ts';

// InfluxDB 1.x and 2.x answer a statement on one core, in a time that grows with series, fields and range.
// So a table of all locations over a long range is asked for in parts, and with as few buckets as will do.

const LONG_RANGE_MS = 3 * 3_600_000;
const LANES = 3;

export async function selectRollups(server: Server, query: Rollups): Promise<Row[]> {
  const fields = withUsualField(query);
  const whole = rollupStatement({ ...query, fields });
  if (!whole || !isLarge(query) || (await server.identify()).generation === 3) return select(server, whole);
  const { quantiles, groupBy = [] } = query;
  const [tag] = groupBy;
  const plain = fields.filter((name) => !name.startsWith('le_'));
  if (!quantiles || !tag || groupBy.length > 1 || plain.length === fields.length) {
    return selectInLanes(server, query, fields);
  }
  const rows = await selectInLanes(server, query, [...new Set([...plain, 'sum_ms', 'max_ms'])]);
  return withBuckets(server, query, rows, tag, quantiles);
}

function isLarge({ range, where, groupBy = [], stepMs }: Rollups): boolean {
  const isTable = stepMs === undefined && groupBy.includes('location') && where?.location === undefined;
  return isTable && range.toMs - range.fromMs >= LONG_RANGE_MS;
}

function deal<Item>(items: readonly Item[]): Item[][] {
  const lanes = Math.min(LANES, items.length);
  return Array.from({ length: lanes }, (_, lane) => items.filter((_, index) => index % lanes === lane));
}

async function selectInLanes(server: Server, query: Rollups, fields: readonly string[]): Promise<Row[]> {
  const parts = await Promise.all(
    deal(fields).map((some) => select(server, rollupStatement({ ...query, fields: some }))),
  );
  const rows = new Map<string, Row>();
  for (const part of parts.flat()) {
    const key = JSON.stringify(query.groupBy?.map(part));
    const earlier = rows.get(key);
    rows.set(key, earlier ? (name) => earlier(name) ?? part(name) : part);
  }
  // In the order that one statement would give.
  return [...rows].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, row]) => row);
}

/** Searches all rows' histograms together. In a round, each bucket is read for the rows that want it. */
async function withBuckets(
  server: Server,
  query: Rollups,
  rows: readonly Row[],
  tag: string,
  quantiles: readonly number[],
): Promise<Row[]> {
  const searches = rows.map((row) => {
    const totals = {
      count: number(row('count')),
      sumMs: number(row('sum_ms')),
      maxMs: number(row('max_ms')),
    };
    return { row, value: text(row(tag)), search: new BucketSearch(totals, quantiles) };
  });
  for (;;) {
    const wishes = searches.flatMap((one) => one.search.nextRound().map((bucket) => ({ ...one, bucket })));
    if (wishes.length === 0) break;
    const statements = BUCKET_FIELDS.flatMap((field, bucket) => {
      const values = wishes.filter((wish) => wish.bucket === bucket).map(({ value }) => value);
      const where = { ...query.where, [tag]: values };
      return rollupStatement({ ...query, fields: [field], where }, `b${bucket}_`) ?? [];
    });
    const answers = new Map<string, Row[]>(searches.map(({ value }) => [value, []]));
    for (const lane of await Promise.all(deal(statements).map((some) => select(server, ...some)))) {
      for (const answer of lane) answers.get(text(answer(tag)))?.push(answer);
    }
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
