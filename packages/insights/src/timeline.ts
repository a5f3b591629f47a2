import type { FieldOf, FieldsOf, Measurement, RollupQuery, StoreReader, TimeRange } from '@acme/schema';
import { findRollupWindows } from './rollup-window.ts';
import { sourceTags, type ViewQuery } from './view-query.ts';

const MAX_STEPS = 120;
const MIN_FITTED_STEPS = 3;
/** A shorter step holds few requests, so it is used only to give a short range `FEW_STEPS`. */
const STEADY_STEP_MS = 5000;
const FEW_STEPS = 30;
const DAY_MS = 86_400_000;
const ROUND_STEPS_MS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200].map(
  (seconds) => seconds * 1000,
);
/** How long after a window closes its points may still be on their way to the store. */
const WRITE_LAG_MS = 2000;

/** The time axis that all charts of a view share. */
export interface Timeline {
  /** A whole number of rollup windows, so that no step is empty or counted twice by accident. */
  stepMs: number;
  /** The start of each step. */
  timesMs: number[];
  /** Rollups are complete up to here. */
  settledMs: number;
}

/** One value for each step of the timeline, or `null` where there is nothing to draw. */
export type Series = (number | null)[];

export interface Steps<Fields> {
  /** A value that stands by itself, such as a percentile. */
  level(value: (fields: Fields) => number | null): Series;
  /** A count for each second. Once data has begun, a step without points is zero. */
  rate(count: (fields: Fields) => number): Series;
}

/** The part of the range from the first data to the last closed window, so that a young app fills its charts. */
async function fitRange(
  reader: StoreReader,
  query: ViewQuery,
  windowMs: number,
  settledMs: number,
): Promise<TimeRange> {
  const { range } = query;
  const steps = { range, where: sourceTags(query), stepMs: windowMs };
  const found = await Promise.all([
    reader.rollups({ ...steps, measurement: 'runtime', fields: ['rss_bytes'] }),
    reader.rollups({ ...steps, measurement: 'requests_total', fields: ['count'] }),
    reader.rollups({ ...steps, measurement: 'sql_queries_total', fields: ['count'] }),
  ]);
  const firstMs = Math.min(...found.map(([first]) => first?.timeMs ?? Number.POSITIVE_INFINITY));
  if (!Number.isFinite(firstMs)) return range;
  const toMs = Math.max(settledMs, firstMs + windowMs);
  return { fromMs: Math.min(firstMs, toMs - MIN_FITTED_STEPS * windowMs), toMs };
}

export async function planTimeline(reader: StoreReader, query: ViewQuery): Promise<Timeline> {
  const { oldestMs: windowMs, newestMs } = await findRollupWindows(reader, query);
  const settledMs = Math.floor((Date.now() - WRITE_LAG_MS) / newestMs) * newestMs;
  const { fromMs, toMs } = query.fitCharts ? await fitRange(reader, query, windowMs, settledMs) : query.range;
  const lengthMs = toMs - fromMs;
  const shortestMs = Math.max(lengthMs / MAX_STEPS, Math.min(lengthMs / FEW_STEPS, STEADY_STEP_MS));
  const roundMs = ROUND_STEPS_MS.find((ms) => ms >= shortestMs) ?? Math.ceil(shortestMs / DAY_MS) * DAY_MS;
  const stepMs = Math.ceil(roundMs / windowMs) * windowMs;
  const firstMs = Math.floor(fromMs / stepMs) * stepMs;
  const length = Math.ceil((toMs - firstMs) / stepMs);
  return {
    stepMs,
    timesMs: Array.from({ length }, (_, index) => firstMs + index * stepMs),
    settledMs,
  };
}

export function rangeOf({ timesMs, stepMs }: Timeline): TimeRange {
  const fromMs = timesMs[0] ?? 0;
  return { fromMs, toMs: fromMs + timesMs.length * stepMs };
}

/**
 * Reads a measurement step by step. The window that is still open is left out and the last step is divided
 * by the time it covers, so that a chart does not end in a dip.
 */
export async function readSteps<M extends Measurement, F extends FieldOf<M>>(
  reader: StoreReader,
  timeline: Timeline,
  query: Pick<RollupQuery<M, F, never>, 'measurement' | 'fields' | 'where'>,
): Promise<Steps<Required<Pick<FieldsOf<M>, F>>>> {
  type Fields = Required<Pick<FieldsOf<M>, F>>;
  const { stepMs, timesMs, settledMs } = timeline;
  const whole = rangeOf(timeline);
  const read = async (fromMs: number, toMs: number): Promise<Map<number, Fields>> => {
    const rows = fromMs < toMs ? await reader.rollups({ ...query, range: { fromMs, toMs }, stepMs }) : [];
    return new Map(rows.map((row) => [row.timeMs, row.fields]));
  };

  let endMs = Math.min(whole.toMs, settledMs);
  let steps = await read(whole.fromMs, endMs);
  if (steps.size === 0) {
    // An app that has just started has only the open window, and a rough point beats an empty chart.
    endMs = Math.min(whole.toMs, Date.now());
    steps = await read(Math.max(whole.fromMs, settledMs), endMs);
  }
  const beginMs = Math.min(...steps.keys());

  return {
    level: (value) =>
      timesMs.map((timeMs) => {
        const fields = steps.get(timeMs);
        return fields ? value(fields) : null;
      }),
    rate: (count) =>
      timesMs.map((timeMs) => {
        if (timeMs < beginMs || timeMs >= endMs) return null;
        const fields = steps.get(timeMs);
        return fields ? (count(fields) * 1000) / Math.min(stepMs, endMs - timeMs) : 0;
      }),
  };
}
