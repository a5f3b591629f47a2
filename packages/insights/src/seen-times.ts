import { type StoreReader, type TagFilter, type TimeRange, VERSION_TAG } from '@acme/schema';

export const FINDING_TAGS = ['service', 'location', 'kind', 'fingerprint', VERSION_TAG] as const;
export type FindingTags = Record<(typeof FINDING_TAGS)[number], string>;

const FINEST_STEP_MS = 1000;
const ZOOM = 60;
/** Each costs a read, so with more of them the times stay coarser. */
const MAX_SLICES = 24;

export interface SeenTimes {
  firstMs: number;
  lastMs: number;
}

export function seriesKey(tags: FindingTags): string {
  return JSON.stringify(FINDING_TAGS.map((tag) => tags[tag]));
}

/**
 * The times of the first and last point of each finding, by `seriesKey`: format 1 stores no others. Long steps
 * find the ends, and shorter ones are read only there.
 */
export async function findPointTimes(
  reader: StoreReader,
  range: TimeRange,
  where: TagFilter<'findings'>,
): Promise<Map<string, SeenTimes>> {
  async function zoom(slices: TimeRange[], stepMs: number): Promise<Map<string, SeenTimes>> {
    const query = {
      measurement: 'findings',
      fields: ['count'],
      where,
      groupBy: FINDING_TAGS,
      stepMs,
    } as const;
    const rows = await Promise.all(slices.map((slice) => reader.rollups({ ...query, range: slice })));
    const times = new Map<string, SeenTimes>();
    for (const { tags, timeMs } of rows.flat()) {
      const { firstMs = timeMs, lastMs = timeMs } = times.get(seriesKey(tags)) ?? {};
      times.set(seriesKey(tags), { firstMs: Math.min(firstMs, timeMs), lastMs: Math.max(lastMs, timeMs) });
    }
    const ends = new Set([...times.values()].flatMap(({ firstMs, lastMs }) => [firstMs, lastMs]));
    if (stepMs === FINEST_STEP_MS || ends.size > MAX_SLICES) return times;
    const sliceAt = (startMs: number): TimeRange => ({
      fromMs: Math.max(range.fromMs, startMs),
      toMs: Math.min(range.toMs, startMs + stepMs),
    });
    return zoom([...ends].map(sliceAt), stepMs / ZOOM);
  }

  let stepMs = FINEST_STEP_MS;
  while (range.toMs - range.fromMs > 2 * ZOOM * stepMs) stepMs *= ZOOM;
  return zoom([range], stepMs);
}
