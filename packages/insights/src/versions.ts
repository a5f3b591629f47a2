import type { StoreReader } from '@acme/schema';
import { rangeOf, type Timeline } from './timeline.ts';
import { sourceTags, type ViewQuery } from './view-query.ts';

const LOOK_BACK_MS = 90 * 86_400_000;
/** What an app without a version writes. */
const NO_VERSIONS = ['', 'unknown'];

export interface VersionMarker {
  timeMs: number;
  service: string;
  version: string;
}

/** Where a service started with another version than before. A plain restart gets no marker. */
export async function loadVersionMarkers(
  reader: StoreReader,
  query: ViewQuery,
  timeline: Timeline,
): Promise<VersionMarker[]> {
  const range = rangeOf(timeline);
  const starts = {
    measurement: 'starts',
    fields: ['version'],
    where: sourceTags(query),
    groupBy: ['service', 'env'],
  } as const;
  const [earlier, within] = await Promise.all([
    reader.rollups({
      ...starts,
      range: { fromMs: Math.max(0, range.fromMs - LOOK_BACK_MS), toMs: range.fromMs },
    }),
    reader.rollups({ ...starts, range, stepMs: timeline.stepMs }),
  ]);
  const running = new Map<string, string>();
  const markers: VersionMarker[] = [];
  for (const { timeMs, tags, fields } of [...earlier, ...within]) {
    const source = JSON.stringify([tags.service, tags.env]);
    if (NO_VERSIONS.includes(fields.version) || running.get(source) === fields.version) continue;
    running.set(source, fields.version);
    if (timeMs >= range.fromMs) markers.push({ timeMs, service: tags.service, version: fields.version });
  }
  return markers;
}
