export const WAIT_FIELDS = ['time.pool_wait_ms', 'time.http_ms', 'time.cache_ms'] as const;

/** Milliseconds in all. Data of format 1 has none, so there they count as the rest. */
export interface Waits {
  poolWaitMs: number;
  httpMs: number;
  cacheMs: number;
}

export type TimePart = 'database' | 'poolWait' | 'http' | 'cache' | 'views' | 'rest';
export type TimeSplit<Value = number> = Record<TimePart, Value>;

export const TIME_PARTS: readonly { part: TimePart; title: string }[] = [
  { part: 'database', title: 'Database' },
  { part: 'poolWait', title: 'Pool wait' },
  { part: 'http', title: 'Outgoing HTTP' },
  { part: 'cache', title: 'Cache' },
  { part: 'views', title: 'Views' },
  { part: 'rest', title: 'Rest' },
];

export function mapTimeParts<Value>(valueAt: (part: TimePart) => Value): TimeSplit<Value> {
  return {
    database: valueAt('database'),
    poolWait: valueAt('poolWait'),
    http: valueAt('http'),
    cache: valueAt('cache'),
    views: valueAt('views'),
    rest: valueAt('rest'),
  };
}

export function waitsOf(fields: Readonly<Record<(typeof WAIT_FIELDS)[number], number>>): Waits {
  return {
    poolWaitMs: fields['time.pool_wait_ms'],
    httpMs: fields['time.http_ms'],
    cacheMs: fields['time.cache_ms'],
  };
}

/** Where the time of a route or job went. */
export function splitTime(row: Waits & { totalMs: number; dbMs: number; viewMs?: number }): TimeSplit {
  const {
    totalMs,
    dbMs: database,
    poolWaitMs: poolWait,
    httpMs: http,
    cacheMs: cache,
    viewMs: views = 0,
  } = row;
  // In format 1, a query that runs inside a view is in both.
  const rest = Math.max(0, totalMs - database - poolWait - http - cache - views);
  return { database, poolWait, http, cache, views, rest };
}
