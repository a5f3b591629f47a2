import type { StoreReader, TimeRange } from '@acme/schema';
import { sourceTags, type ViewQuery } from './view-query.ts';

const DEFAULT_WINDOW_MS = 5000;
const PROBE_STEP_MS = 5000;
const HALF_HOUR_MS = 30 * 60_000;
const USUAL_WINDOWS_MS = [5, 10, 15, 20, 30, 60, 120, 300, 600, 1800].map((seconds) => seconds * 1000);

function nearestUsualWindowMs(gapMs: number): number {
  return USUAL_WINDOWS_MS.reduce((best, windowMs) =>
    Math.abs(windowMs - gapMs) <= Math.abs(best - gapMs) ? windowMs : best,
  );
}

/** The commonest gap. One that shows only once is a restart or an early flush, and says nothing. */
function cadenceMs(timesMs: readonly number[]): number {
  const seen = new Map<number, number>();
  for (const [index, timeMs] of timesMs.slice(1).entries()) {
    const gapMs = nearestUsualWindowMs(timeMs - (timesMs[index] ?? timeMs));
    seen.set(gapMs, (seen.get(gapMs) ?? 0) + 1);
  }
  const [commonest] = [...seen].sort((first, second) => second[1] - first[1] || second[0] - first[0]);
  return commonest && commonest[1] > 1 ? commonest[0] : 0;
}

/** It is read from the rhythm of the `runtime` points, which does not depend on traffic. */
async function findWindowMs(reader: StoreReader, query: ViewQuery, range: TimeRange): Promise<number> {
  const rows = await reader.rollups({
    measurement: 'runtime',
    range: { fromMs: Math.max(0, range.fromMs), toMs: range.toMs },
    fields: ['rss_bytes'],
    where: sourceTags(query),
    groupBy: ['service', 'env'],
    stepMs: PROBE_STEP_MS,
  });
  const timesBySource = new Map<string, number[]>();
  for (const { tags, timeMs } of rows) {
    const source = JSON.stringify([tags.service, tags.env]);
    timesBySource.set(source, [...(timesBySource.get(source) ?? []), timeMs]);
  }
  const observedMs = Math.max(0, ...[...timesBySource.values()].map(cadenceMs));
  const configuredMs = query.intervalMs ?? DEFAULT_WINDOW_MS;
  return observedMs > Math.max(PROBE_STEP_MS, configuredMs * 1.5) ? observedMs : configuredMs;
}

/**
 * The longest rollup window among the processes in view, at each end of the range. They need not share the
 * dashboard's settings, and the embedded store merges windows as they age.
 */
export async function findRollupWindows(
  reader: StoreReader,
  query: ViewQuery,
): Promise<{ oldestMs: number; newestMs: number }> {
  const { fromMs } = query.range;
  const toMs = Math.min(query.range.toMs, Date.now());
  const isRecent = Date.now() - fromMs <= 2 * HALF_HOUR_MS;
  const [newestMs, oldestMs] = await Promise.all([
    findWindowMs(reader, query, { fromMs: toMs - HALF_HOUR_MS, toMs }),
    isRecent
      ? 0
      : findWindowMs(reader, query, { fromMs: fromMs - 3 * HALF_HOUR_MS, toMs: fromMs + HALF_HOUR_MS }),
  ]);
  return { newestMs, oldestMs: Math.max(oldestMs, newestMs) };
}
