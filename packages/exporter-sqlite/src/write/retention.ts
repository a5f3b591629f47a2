import { TEXT_TIERS, type Tier } from '../format/format.ts';
import type { Stream } from '../format/layout.ts';
import { sweepPeaks } from '../format/peaks.ts';
import { sweepTexts } from '../format/texts.ts';
import type { Connection } from '../sqlite/connection.ts';
import type { OccupiedStream } from './occupied-streams.ts';

const POINTS_IN_A_STEP = 200;
const NEVER_MS = Number.MAX_SAFE_INTEGER;
const TIERS: readonly Tier[] = ['sample', 'rollup'];

type Occupied = readonly OccupiedStream[];

/** Removes a few points from before `beforeMs`, or what no point uses. Tells whether there were any. */
export function expireStep(connection: Connection, occupied: Occupied, beforeMs: number): boolean {
  const expired = occupied.find(({ stream, earliestSlotMs }) => earliestSlotMs <= beforeMs - stream.slotMs);
  if (expired) return removeUpTo(connection, expired.stream, beforeMs - expired.stream.slotMs);
  return TIERS.some((tier) => sweepUnused(connection, occupied, tier));
}

/** Makes a little room if more than `maxBytes` is used: the oldest samples go, and rollups only after all. */
export function evictStep(connection: Connection, occupied: Occupied, maxBytes: number): boolean {
  if (usedBytes(connection) <= maxBytes) return false;
  return TIERS.some((tier) => {
    if (sweepUnused(connection, occupied, tier)) return true;
    const streams = occupied.filter(({ layout }) => layout.tier === tier).map(({ stream }) => stream);
    // One limit for all streams, so that a request goes together with its spans.
    const lastSlotMs = Math.min(NEVER_MS, ...streams.map((stream) => slotOfFullStep(connection, stream)));
    return streams.filter((stream) => removeUpTo(connection, stream, lastSlotMs)).length > 0;
  });
}

/** Gives a few unused pages beyond `spareBytes` back to the disk, and tells whether there were any. */
export function shrinkStep(connection: Connection, spareBytes: number): boolean {
  const freePages = pragma(connection, 'freelist_count');
  if (freePages === 0 || freePages * pragma(connection, 'page_size') <= spareBytes) return false;
  connection.exec('PRAGMA incremental_vacuum(32)');
  return pragma(connection, 'freelist_count') < freePages;
}

function usedBytes(connection: Connection): number {
  const usedPages = pragma(connection, 'page_count') - pragma(connection, 'freelist_count');
  return usedPages * pragma(connection, 'page_size');
}

function pragma(connection: Connection, name: string): number {
  return connection.integer(`SELECT * FROM pragma_${name}`) ?? 0;
}

function sweepUnused(connection: Connection, occupied: Occupied, tier: Tier): boolean {
  const firstUseMs = (textTier: number): number =>
    Math.min(
      NEVER_MS,
      ...occupied.filter(({ layout }) => layout.textTier === textTier).map((one) => one.earliestSlotMs),
    );
  return (
    (tier === 'sample' && sweepPeaks(connection, firstUseMs(TEXT_TIERS[2].sample))) ||
    Object.values(TEXT_TIERS).some((tiers) => sweepTexts(connection, tiers[tier], firstUseMs(tiers[tier])))
  );
}

function slotOfFullStep(connection: Connection, { id }: Stream): number {
  const sql =
    'SELECT CAST(slot_ms AS INTEGER) FROM points WHERE stream = ? ORDER BY slot_ms LIMIT 1 OFFSET ?';
  return connection.integer(sql, [id, POINTS_IN_A_STEP - 1]) ?? NEVER_MS;
}

function removeUpTo(connection: Connection, stream: Stream, lastSlotMs: number): boolean {
  const { changes } = connection.run(
    `DELETE FROM points WHERE stream = ? AND (slot_ms, series, offset_ns) IN (
       SELECT slot_ms, series, offset_ns FROM points WHERE stream = ? AND slot_ms <= ?
       ORDER BY slot_ms LIMIT ${POINTS_IN_A_STEP})`,
    [stream.id, stream.id, lastSlotMs],
  );
  return changes > 0;
}
