import { findingKind } from '@acme/findings';
import type { SampleRow, StoreReader, TimeRange } from '@acme/schema';
import { type FindingRow, loadFindings } from './findings.ts';
import { type SampledRequest, toSampledRequest } from './samples.ts';
import type { ViewQuery } from './view-query.ts';
import { buildWaterfall, type WaterfallRow } from './waterfall.ts';

const MAX_SPANS = 5000;
const MINUTE_MS = 60_000;
const LOOK_BACK_MS = [5, 60, 6 * 60, 24 * 60, 7 * 24 * 60, 31 * 24 * 60].map(
  (minutes) => minutes * MINUTE_MS,
);
/** The longest time that is expected between the start of a request and the rollup that counts it. */
const ROLLUP_SLACK_MS = 15 * MINUTE_MS;

export interface RequestSpan extends WaterfallRow {
  /** What was found in its statement or call, at this location and around this time. */
  findings: FindingRow[];
}

export interface RequestView {
  /** `null` when no sampled request has the id. */
  request: SampledRequest | null;
  waterfall: RequestSpan[];
  /** Other requests with this id: a client's retries, or services that passed it on. */
  namesakes: SampledRequest[];
}

/**
 * An id is not indexed, so the search goes back from the end of the range in growing slices: an example is
 * the newest of its kind. It goes past both ends, since a request can begin before the rollup that names it.
 */
function searchRanges({ range, atMs }: ViewQuery): TimeRange[] {
  const ranges = atMs === undefined ? [] : [{ fromMs: atMs, toMs: atMs + 1 }];
  const endMs = range.toMs + ROLLUP_SLACK_MS;
  const startsMs = [...LOOK_BACK_MS.map((ms) => range.toMs - ms), range.fromMs - ROLLUP_SLACK_MS];
  let toMs = endMs;
  for (const startMs of startsMs) {
    const fromMs = Math.max(0, startMs);
    if (fromMs >= toMs) continue;
    ranges.push({ fromMs, toMs });
    toMs = fromMs;
  }
  return endMs < Date.now() ? [...ranges, { fromMs: endMs, toMs: Date.now() }] : ranges;
}

function isRoot(span: SampleRow): boolean {
  return span.kind === 'request' || span.kind === 'job';
}

function isSpanOf(root: SampleRow, span: SampleRow): boolean {
  return (['timeMs', 'trace_id', 'service', 'host', 'location'] as const).every(
    (key) => span[key] === root[key],
  );
}

/** A statement that was slow or repeated in other requests need not have been in this one. */
function shows(finding: FindingRow, row: WaterfallRow, requestId: string): boolean {
  const isSameCall =
    !row.sql && (row.label === finding.subject || (row.callSite !== '' && row.callSite === finding.callSite));
  if (finding.sql ? row.fingerprint !== finding.fingerprint : !isSameCall) return false;
  if (findingKind(finding.kind).isRepeat) return row.repeats > 1;
  const usualMs = finding.totalMs / finding.count;
  return finding.requestId === requestId || row.durationMs / row.repeats >= usualMs / 2;
}

async function findSpans(reader: StoreReader, query: ViewQuery): Promise<SampleRow[]> {
  const { requestId } = query;
  if (!requestId) return [];
  for (const range of searchRanges(query)) {
    const spans = await reader.samples({ range, requestId, order: 'newest', limit: MAX_SPANS });
    if (spans.some(isRoot)) return spans;
  }
  return [];
}

/** The request that `query.requestId` names. Among several, the newest at `query.location` is preferred. */
export async function loadRequestView(reader: StoreReader, query: ViewQuery): Promise<RequestView> {
  const spans = await findSpans(reader, query);
  const roots = spans.filter(isRoot);
  const root = roots.find((span) => span.location === query.location) ?? roots[0];
  if (!root) return { request: null, waterfall: [], namesakes: [] };

  const waterfall = buildWaterfall(
    root,
    spans.filter((span) => !isRoot(span) && isSpanOf(root, span)),
  );
  const findings = await loadFindings(reader, {
    range: {
      fromMs: Math.max(0, root.timeMs - ROLLUP_SLACK_MS),
      toMs: root.timeMs + Math.ceil(root.duration_ms) + ROLLUP_SLACK_MS,
    },
    service: root.service,
    env: root.env,
    location: root.location,
  });
  return {
    request: toSampledRequest(root),
    waterfall: waterfall.map((row) => ({
      ...row,
      findings: findings.filter((finding) => shows(finding, row, root.request_id)),
    })),
    namesakes: roots.filter((span) => span !== root).map(toSampledRequest),
  };
}
