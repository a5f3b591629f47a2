import { COMMON_TAGS, type StoreReader, type TimeRange } from '@acme/schema';
import type { ViewQuery } from './view-query.ts';

const LOOK_BACK_MS = 30 * 86_400_000;
const LOOK_BACK_STEP_MS = 15 * 60_000;

export type Source = Record<(typeof COMMON_TAGS)[number], string>;

/** What the page needs around any view. */
export interface Sources {
  /** Where the data is. */
  store: string;
  /** Whatever wrote within the range, regardless of the filters. */
  sources: Source[];
  /** When nothing did: the last stretch of time that has data. */
  latest: TimeRange | null;
}

async function findLatest(reader: StoreReader): Promise<TimeRange | null> {
  const nowMs = Date.now();
  const rows = await reader.rollups({
    measurement: 'runtime',
    range: { fromMs: nowMs - LOOK_BACK_MS, toMs: nowMs },
    fields: ['rss_bytes'],
    stepMs: LOOK_BACK_STEP_MS,
  });
  const last = rows.at(-1);
  return last ? { fromMs: last.timeMs - LOOK_BACK_STEP_MS, toMs: last.timeMs + LOOK_BACK_STEP_MS } : null;
}

export async function loadSources(reader: StoreReader, { range }: ViewQuery): Promise<Sources> {
  const bySource = { range, groupBy: COMMON_TAGS };
  const rows = await Promise.all([
    reader.rollups({ ...bySource, measurement: 'runtime', fields: ['rss_bytes'] }),
    reader.rollups({ ...bySource, measurement: 'requests_total', fields: ['count'] }),
    reader.rollups({ ...bySource, measurement: 'sql_queries_total', fields: ['count'] }),
    reader.rollups({ ...bySource, measurement: 'starts', fields: ['format'] }),
  ]);
  const sources = new Map(
    rows.flat().map(({ tags }) => [JSON.stringify(COMMON_TAGS.map((tag) => tags[tag])), tags]),
  );
  return {
    store: reader.description,
    sources: [...sources.values()],
    latest: sources.size > 0 ? null : await findLatest(reader),
  };
}
