import { FORMAT_VERSION, type Point, type TimeRange, VERSION_TAG } from '@acme/schema';
import { logNormal, MINUTE_MS, point, type TimingFields, timingFields } from '../../grafana/points.ts';

export const ROUTES = 50;
export const locationOf = (route: number): string => `GET /resource-${route}/:id`;
export const fingerprintOf = (statement: number): string => statement.toString(16).padStart(16, 'f');
export const requestIdOf = (minuteMs: number, route: number, index: number): string =>
  `${minuteMs}-${route}-${index}`;

const SOURCE = { service: 'shop', env: 'production', host: 'web-1' };
/** The second half of the traffic is a new version's, in which this route is twice as slow. */
const SLOWED_ROUTE = 7;
const STATEMENTS = 20;
const STATEMENTS_AT_A_ROUTE = 2;
/** Each of the sampler's two budgets. */
const SAMPLES_IN_A_MINUTE = 5 * 60;

export interface Traffic {
  readonly range: TimeRange;
  readonly perSecond: number;
  /** The first so many routes have an N+1 in every request, and share the sampler's second budget. */
  readonly flaggedRoutes: number;
}

export interface Minute {
  readonly startMs: number;
  readonly points: Point[];
  /** Every request's duration, by route. */
  readonly durationsMs: number[][];
}

function statementsAt(route: number): { fingerprint: string; sql: string; call_site: string }[] {
  return Array.from({ length: STATEMENTS_AT_A_ROUTE }, (_, index) => {
    const statement = (route + index) % STATEMENTS;
    const sql = `SELECT id, title, price FROM table_${statement} WHERE id = ?`;
    return { fingerprint: fingerprintOf(statement), sql, call_site: `src/route-${route}.js:${10 + index}` };
  });
}

function requestFields(timing: TimingFields): Point['fields'] {
  const { count, sum_ms } = timing;
  const failed = Math.round(count / 100);
  return {
    ...timing,
    db_ms: sum_ms / 2,
    view_ms: 0,
    query_count: count * STATEMENTS_AT_A_ROUTE,
    aborted: 0,
    streams: 0,
    status_2xx: count - failed,
    status_3xx: 0,
    status_4xx: 0,
    status_5xx: failed,
    'status.failed_below_500': 1,
    'time.pool_wait_ms': sum_ms / 50,
    'time.http_ms': sum_ms / 10,
    'time.cache_ms': sum_ms / 20,
  };
}

function rollups(startMs: number, durationsMs: number[][], flaggedRoutes: number): Point[] {
  const at = (measurement: Point['measurement'], tags: Point['tags'], fields: Point['fields']): Point =>
    point(measurement, startMs + MINUTE_MS - 5, { ...SOURCE, ...tags }, fields);
  const ofRoute = (durations: number[], route: number): Point[] => {
    const location = locationOf(route);
    const timing = timingFields(durations);
    const part = { count: timing.count, sum_ms: timing.sum_ms / 4, max_ms: timing.max_ms / 4, errors: 0 };
    const cached = { ...part, hits: timing.count - 1, misses: 1 };
    const [{ fingerprint = '', ...statement } = {}] = statementsAt(route);
    const example = { count: timing.count, request_id: requestIdOf(startMs, route, 0) };
    const seen = {
      'seen.first_ms': startMs,
      'seen.last_ms': startMs + MINUTE_MS - 10,
      'code.callers': 'src/app.js:3',
    };
    const problems = [
      at(
        'findings',
        { location, kind: 'n_plus_one', fingerprint },
        { ...example, ...statement, ...seen, max_repeats: 41, sum_ms: part.sum_ms },
      ),
      at('errors', { location, error_type: 'TypeError' }, example),
    ];
    return [
      ...(route < flaggedRoutes ? problems : []),
      at('requests', { location }, requestFields(timing)),
      ...statementsAt(route).map(({ fingerprint, ...text }) => {
        const tags = { location, fingerprint, operation: 'SELECT', db_table: `table_${fingerprint.at(-1)}` };
        return at('sql_queries', tags, { ...part, rows: timing.count, ...text });
      }),
      ...(route % 5 === 0 ? [at('operations', { location, kind: 'cache', operation: 'GET' }, cached)] : []),
    ];
  };
  const total = timingFields(durationsMs.reduce((all, some) => all.concat(some)));
  const job = { ...timingFields(durationsMs[0] ?? []), db_ms: 0, query_count: 0, errors: 0 };
  const loop = { loop_delay_mean_ms: 2, loop_delay_max_ms: 40, loop_use_percent: 30, cpu_percent: 25 };
  return [
    ...durationsMs.flatMap(ofRoute),
    at('requests_total', {}, requestFields(total)),
    at('sql_queries_total', {}, { ...total, rows: total.count, errors: 0 }),
    at('jobs', { location: 'send mail', queue: 'mail' }, job),
    at('runtime', {}, { ...loop, heap_bytes: 5e7, rss_bytes: 9e7, points_dropped: 0, spool_bytes: 0 }),
  ];
}

function samples(
  startMs: number,
  durationsMs: number[][],
  flaggedRoutes: number,
  withQueries: boolean,
): Point[] {
  const ordinaryAtARoute = SAMPLES_IN_A_MINUTE / ROUTES;
  const sampled = durationsMs.flatMap((durations, route) =>
    durations
      .slice(0, ordinaryAtARoute + (route < flaggedRoutes ? SAMPLES_IN_A_MINUTE / flaggedRoutes : 0))
      .map((durationMs, index, all) => ({
        route,
        index,
        durationMs,
        afterMs: (index * MINUTE_MS) / all.length,
      })),
  );
  return sampled.flatMap(({ route, index, durationMs, afterMs }) => {
    const location = locationOf(route);
    const id = requestIdOf(startMs, route, index);
    const span = (kind: string, fields: Point['fields']): Point =>
      point(
        'spans',
        startMs + Math.floor(afterMs),
        { kind, location, ...SOURCE },
        { request_id: id, trace_id: id, offset_ms: 0, repeats: 1, ...fields },
      );
    const root = span('request', {
      span_id: id,
      label: location,
      duration_ms: durationMs,
      status: '200',
      db_ms: durationMs / 2,
      query_count: STATEMENTS_AT_A_ROUTE,
    });
    if (!withQueries) return [root];
    const query = { parent_id: id, label: 'SELECT', duration_ms: durationMs / 4, status: 'ok', rows: 1 };
    return [
      root,
      ...statementsAt(route).map((text, at) => span('sql', { ...query, ...text, span_id: `${id}-${at}` })),
    ];
  });
}

/**
 * What one process stores for each minute of log-normal traffic. Only the last hour's samples have their
 * queries' spans: no view reads those for more than one request, and they would triple the time to fill.
 */
export function* minutesOfTraffic({
  range: { fromMs, toMs },
  perSecond,
  flaggedRoutes,
}: Traffic): Generator<Minute> {
  const next = logNormal(perSecond);
  const deployMs = (fromMs + toMs) / 2;
  for (let startMs = fromMs; startMs < toMs; startMs += MINUTE_MS) {
    const version = startMs < deployMs ? '1.0.0' : '1.1.0';
    const durationsMs = Array.from({ length: ROUTES }, (_, route) => {
      const medianMs = (5 + 3 * route) * (route === SLOWED_ROUTE && startMs >= deployMs ? 2 : 1);
      const durations: number[] = [];
      while (durations.length < (60 * perSecond) / ROUTES) durations.push(next(medianMs, 0.7));
      return durations;
    });
    const isInLastHour = toMs - startMs <= 60 * MINUTE_MS;
    const points = [
      ...rollups(startMs, durationsMs, flaggedRoutes),
      ...samples(startMs, durationsMs, flaggedRoutes, isInLastHour),
      ...([fromMs, deployMs].includes(startMs)
        ? [point('starts', startMs, SOURCE, { version, format: FORMAT_VERSION })]
        : []),
    ].map((each) => ({ ...each, tags: { ...each.tags, [VERSION_TAG]: version } }));
    yield { startMs, points, durationsMs };
  }
}
