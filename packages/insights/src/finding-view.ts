import type { StoreReader } from '@acme/schema';
import { type FindingRow, loadFindings } from './findings.ts';
import { groupProblems } from './problems.ts';
import { planTimeline, readSteps, type Series, type Timeline } from './timeline.ts';
import { loadVersionMarkers, type VersionMarker } from './versions.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

const HISTORY_MS = 30 * 86_400_000;

export interface FindingView {
  timeline: Timeline;
  versions: VersionMarker[];
  /** `null` when it was not seen in the range. Its first sighting and its plan may be from before the range. */
  finding: FindingRow | null;
  /** The other loops under the same line. */
  siblings: FindingRow[];
  /** In each step. */
  charts: { count: Series; costMs: Series };
}

function withHistory(finding: FindingRow, earlier: FindingRow | undefined): FindingRow {
  if (!earlier) return finding;
  const { plan, planNote, index } = finding.plan || finding.planNote || finding.index ? finding : earlier;
  return { ...finding, firstSeen: earlier.firstSeen, plan, planNote, index };
}

/** The finding that `query.kind`, `query.location` and `query.fingerprint` name: the costliest, if services share it. */
export async function loadFindingView(reader: StoreReader, query: ViewQuery): Promise<FindingView> {
  const { kind, fingerprint, range } = query;
  const [timeline, atLocation] = await Promise.all([
    planTimeline(reader, query),
    loadFindings(reader, { ...query, kind: undefined, fingerprint: undefined }),
  ]);
  const finding = atLocation.find(
    (row) => row.fingerprint === fingerprint && row.kind === (kind ?? row.kind),
  );
  if (!finding)
    return { timeline, versions: [], finding: null, siblings: [], charts: { count: [], costMs: [] } };

  const own = { ...query, service: finding.service, location: finding.location, kind: finding.kind };
  const before = { fromMs: Math.max(0, range.fromMs - HISTORY_MS), toMs: range.fromMs };
  const [versions, [earlier], steps] = await Promise.all([
    loadVersionMarkers(reader, own, timeline),
    loadFindings(reader, { ...own, range: before }),
    readSteps(reader, timeline, {
      measurement: 'findings',
      fields: ['count', 'sum_ms'],
      where: { ...locationTags(own), kind: own.kind, fingerprint },
    }),
  ]);
  const problem = groupProblems(atLocation).find(({ findings }) => findings.includes(finding));
  return {
    timeline,
    versions,
    finding: withHistory(finding, earlier),
    siblings: problem?.findings.filter((other) => other !== finding) ?? [],
    charts: { count: steps.level((fields) => fields.count), costMs: steps.level((fields) => fields.sum_ms) },
  };
}
