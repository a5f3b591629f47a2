// Seeded traffic of a made-up app, as the points that a process would store for it.
import { BUCKET_FIELDS, bucketIndex, type Point } from '@acme/schema';
import { point } from '../stores/points.ts';

export type Random = () => number;

export interface Request {
  ms: number;
  /** How often it ran the query in a loop. It also runs one other query. */
  runs: number;
  isSlowQuery?: boolean;
  hasFailed?: boolean;
}

export function seeded(seed: number): Random {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (((mixed ^ (mixed >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
}

export function logNormal(random: Random, medianMs: number, sigma: number): number {
  return medianMs * Math.exp(sigma * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random()));
}

export const LOOKUP = {
  fingerprint: 'f-user',
  sql: 'SELECT name FROM users WHERE id = ?',
  call_site: 'src/auth.js:4',
};
export const LOOP = {
  fingerprint: 'f-books',
  sql: 'SELECT title FROM books WHERE author_id = ?',
  call_site: 'src/books.js:27',
};

const sum = (requests: Request[], value: (request: Request) => number): number =>
  requests.reduce((total, request) => total + value(request), 0);

function histogram(requests: Request[]): Record<string, number> {
  const counts = BUCKET_FIELDS.map(() => 0);
  for (const { ms } of requests) counts[bucketIndex(ms)]++;
  for (let index = 1; index < counts.length; index++) counts[index] += counts[index - 1];
  return Object.fromEntries(BUCKET_FIELDS.map((name, index) => [name, counts[index]]));
}

/** A request spends half of its time in the query of the loop, if it runs it. */
export function pointsOf(
  timeMs: number,
  source: Point['tags'],
  location: string,
  requests: Request[],
): Point[] {
  const at = (measurement: Point['measurement'], tags: Point['tags'], fields: Point['fields']): Point[] =>
    fields.count ? [point(measurement, timeMs, { ...source, location, ...tags }, fields)] : [];
  const loopMs = (some: Request[]): number => sum(some, ({ ms, runs }) => (runs > 0 ? ms / 2 : 0));
  const query = (
    { fingerprint, ...text }: typeof LOOP,
    db_table: string,
    count: number,
    sum_ms: number,
  ): Point[] => at('sql_queries', { fingerprint, operation: 'SELECT', db_table }, { count, sum_ms, ...text });
  const finding = (kind: string, some: Request[], max_repeats: number): Point[] => {
    const { fingerprint, ...text } = LOOP;
    return at(
      'findings',
      { kind, fingerprint },
      { count: some.length, max_repeats, sum_ms: loopMs(some), ...text },
    );
  };
  const runs = sum(requests, (request) => request.runs);
  const failed = requests.filter(({ hasFailed }) => hasFailed).length;
  const totals = {
    count: requests.length,
    sum_ms: sum(requests, ({ ms }) => ms),
    max_ms: Math.max(...requests.map(({ ms }) => ms)),
    query_count: requests.length + runs,
    status_5xx: failed,
    ...histogram(requests),
  };
  const thrownAt = source['service.version'] ? { 'code.call_site': 'src/pay.js:9' } : {};
  return [
    ...at('requests', {}, totals),
    point(
      'requests_total',
      timeMs,
      source,
      totals,
      Number.parseInt(Buffer.from(location).toString('hex').slice(-4), 16),
    ),
    ...query(LOOKUP, 'users', requests.length, requests.length / 10),
    ...query(LOOP, 'books', runs, loopMs(requests)),
    ...finding(
      'n_plus_one',
      requests.filter((each) => each.runs >= 5),
      Math.max(...requests.map((each) => each.runs)),
    ),
    ...finding(
      'slow_query',
      requests.filter(({ isSlowQuery }) => isSlowQuery),
      1,
    ),
    ...at('errors', { error_type: 'TypeError', ...thrownAt }, { count: failed }),
  ];
}
