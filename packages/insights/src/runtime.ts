import type { FieldsOf, StoreReader } from '@acme/schema';
import { planTimeline, readSteps, type Series, type Timeline } from './timeline.ts';
import { loadVersionMarkers, type VersionMarker } from './versions.ts';
import { sourceTags, type ViewQuery } from './view-query.ts';

const FIELDS = [
  'loop_delay_mean_ms',
  'loop_delay_max_ms',
  'loop_use_percent',
  'cpu_percent',
  'heap_bytes',
  'rss_bytes',
  'points_dropped',
  'spool_bytes',
] as const;

/** Over several processes, delay, use and CPU are means, and bytes are those of the largest. */
export interface RuntimeFigures<Value = number> {
  loopDelayMeanMs: Value;
  loopDelayMaxMs: Value;
  loopUsePercent: Value;
  cpuPercent: Value;
  heapBytes: Value;
  rssBytes: Value;
  pointsDropped: Value;
  spoolBytes: Value;
}

export interface HostRow extends RuntimeFigures {
  service: string;
  env: string;
  host: string;
}

export interface RuntimeView {
  timeline: Timeline;
  versions: VersionMarker[];
  summary: RuntimeFigures | null;
  charts: RuntimeFigures<Series>;
  hosts: HostRow[];
}

function figures<Value>(read: (field: keyof FieldsOf<'runtime'>) => Value): RuntimeFigures<Value> {
  return {
    loopDelayMeanMs: read('loop_delay_mean_ms'),
    loopDelayMaxMs: read('loop_delay_max_ms'),
    loopUsePercent: read('loop_use_percent'),
    cpuPercent: read('cpu_percent'),
    heapBytes: read('heap_bytes'),
    rssBytes: read('rss_bytes'),
    pointsDropped: read('points_dropped'),
    spoolBytes: read('spool_bytes'),
  };
}

export async function loadRuntimeView(reader: StoreReader, query: ViewQuery): Promise<RuntimeView> {
  const timeline = await planTimeline(reader, query);
  const selection = { measurement: 'runtime', fields: FIELDS, where: sourceTags(query) } as const;
  const [versions, steps, [total], hosts] = await Promise.all([
    loadVersionMarkers(reader, query, timeline),
    readSteps(reader, timeline, selection),
    reader.rollups({ ...selection, range: query.range }),
    reader.rollups({ ...selection, range: query.range, groupBy: ['service', 'env', 'host'] }),
  ]);
  return {
    timeline,
    versions,
    summary: total ? figures((field) => total.fields[field]) : null,
    charts: figures((field) => steps.level((fields) => fields[field])),
    hosts: hosts.map(({ tags, fields }) => ({ ...tags, ...figures((field) => fields[field]) })),
  };
}
