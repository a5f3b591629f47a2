import { FINDING_KINDS, type FindingKind } from '@acme/findings';
import type { StoreReader } from '@acme/schema';
import { type FindingRow, loadFindings } from './findings.ts';
import { planTimeline, readSteps, type Series, type Timeline } from './timeline.ts';
import { loadVersionMarkers, type VersionMarker } from './versions.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

export interface FindingsView {
  timeline: Timeline;
  versions: VersionMarker[];
  /** The milliseconds that each kind cost in each step. */
  costMs: Partial<Record<FindingKind, Series>>;
  findings: FindingRow[];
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
