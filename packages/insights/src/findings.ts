import { FINDING_KINDS, type FindingKind, findingKind } from '@acme/findings';
import type { StoreReader } from '@acme/schema';
import { byTotalTime } from './statistics.ts';
import { planTimeline, readSteps, type Series, type Timeline } from './timeline.ts';
import { loadVersionMarkers, type VersionMarker } from './versions.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

export interface FindingRow {
  kind: FindingKind;
  location: string;
  fingerprint: string;
  sql: string;
  callSite: string;
  /** How often it was seen. */
  count: number;
  maxRepeats: number;
  /** The time it cost. */
  totalMs: number;
  /** A sampled request that shows it, or `''`. */
  requestId: string;
  /** The usual fix, in one line. */
  fix: string;
}

export interface FindingsView {
  timeline: Timeline;
  versions: VersionMarker[];
  /** The milliseconds that each kind cost in each step. */
  costMs: Partial<Record<FindingKind, Series>>;
  findings: FindingRow[];
}

/** Ranked by the time they cost. */
export async function loadFindings(reader: StoreReader, query: ViewQuery): Promise<FindingRow[]> {
  const rows = await reader.rollups({
    measurement: 'findings',
    range: query.range,
    fields: ['count', 'max_repeats', 'sum_ms', 'sql', 'call_site', 'request_id'],
    where: { ...locationTags(query), fingerprint: query.fingerprint },
    groupBy: ['location', 'kind', 'fingerprint'],
  });
  return rows
    .flatMap(({ tags: { kind, location, fingerprint }, fields }): FindingRow[] => {
      const known = findingKind(kind);
      if (!known) return [];
      const { sql, call_site: callSite, count, max_repeats: maxRepeats, sum_ms: totalMs } = fields;
      const row = { kind: known.kind, location, fingerprint, sql, callSite, count, maxRepeats, totalMs };
      return [
        {
          ...row,
          requestId: fields.request_id,
          fix: known.fixes.find((fix) => fix.sql?.test(sql) ?? true)?.text ?? '',
        },
      ];
    })
    .sort(byTotalTime);
}

export async function loadFindingsView(reader: StoreReader, query: ViewQuery): Promise<FindingsView> {
  const timeline = await planTimeline(reader, query);
  const loadCost = async ({ kind }: { kind: FindingKind }): Promise<[FindingKind, Series]> => {
    const where = { ...locationTags(query), fingerprint: query.fingerprint, kind };
    const steps = await readSteps(reader, timeline, { measurement: 'findings', fields: ['sum_ms'], where });
    return [kind, steps.level((fields) => fields.sum_ms)];
  };
  const [findings, versions, costs] = await Promise.all([
    loadFindings(reader, query),
    loadVersionMarkers(reader, query, timeline),
    Promise.all(FINDING_KINDS.map(loadCost)),
  ]);
  return { timeline, versions, costMs: Object.fromEntries(costs), findings };
}
