import type { TimeRange } from '@acme/schema';
import { type Connection, integersIn } from '../sqlite/connection.ts';

// The table `peaks` says which series have sampled requests or jobs in each ten minutes, and how long the
// slowest took. With it, a list of the slowest or newest reads a few of those slots, and not the whole range.

export const PEAK_SLOT_MS = 600_000;
const PAGE_SIZE = 2000;
const LONGEST_US = 2 ** 50;

export type Peak = readonly [slotMs: number, series: number, durationUs: number];

export function peakOf(timeMs: number, series: number, durationMs: unknown): Peak {
  const durationUs = typeof durationMs === 'number' && durationMs > 0 ? Math.ceil(durationMs * 1000) : 0;
  return [timeMs - (timeMs % PEAK_SLOT_MS), series, Math.min(durationUs, LONGEST_US)];
}

export function raisePeaks(connection: Connection, peaks: readonly Peak[]): void {
  if (peaks.length === 0) return;
  connection.run(
    `INSERT INTO peaks (slot_ms, series, duration_us)
     SELECT value->>0, value->>1, value->>2 FROM json_each(?) WHERE true
     ON CONFLICT DO UPDATE SET duration_us = excluded.duration_us WHERE excluded.duration_us > duration_us`,
    [JSON.stringify(peaks)],
  );
}

/** Removes a few peaks whose slots end before `beforeMs`, and tells whether there were any. */
export function sweepPeaks(connection: Connection, beforeMs: number): boolean {
  const { changes } = connection.run(
    `DELETE FROM peaks WHERE (slot_ms, series) IN
       (SELECT slot_ms, series FROM peaks WHERE slot_ms <= ? ORDER BY slot_ms LIMIT 200)`,
    [beforeMs - PEAK_SLOT_MS],
  );
  return changes > 0;
}

/** The peaks of every slot that touches the range, a page at a time. */
export function* peaksInRange(connection: Connection, { fromMs, toMs }: TimeRange): Generator<Peak[]> {
  let after = [Math.floor(fromMs) - PEAK_SLOT_MS + 1, 0];
  for (;;) {
    const [slotsMs = [], series = [], durationsUs = []] = connection
      .row(
        `SELECT CAST(group_concat(slot_ms) AS BLOB), CAST(group_concat(series) AS BLOB),
                CAST(group_concat(duration_us) AS BLOB)
         FROM (SELECT slot_ms, series, duration_us FROM peaks WHERE (slot_ms, series) > (?, ?) AND slot_ms < ?
               ORDER BY slot_ms, series LIMIT ${PAGE_SIZE})`,
        [...after, toMs],
      )
      .map(integersIn);
    yield slotsMs.map((slotMs, at) => [slotMs, series[at] ?? 0, durationsUs[at] ?? 0]);
    if (slotsMs.length < PAGE_SIZE) return;
    after = [slotsMs.at(-1) ?? 0, series.at(-1) ?? 0];
  }
}
