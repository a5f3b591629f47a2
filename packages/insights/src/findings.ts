import { type FindingKind, findingKind, fixOf } from '@acme/findings';
import { type RollupRow, type StoreReader, splitCallers, VERSION_TAG } from '@acme/schema';
import { groupBy } from './group-by.ts';
import { FINDING_TAGS, type FindingTags, findPointTimes, type SeenTimes, seriesKey } from './seen-times.ts';
import { byTotalTime, sumOf } from './statistics.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

const FIELDS = [
  ...([
    'count',
    'max_repeats',
    'sum_ms',
    'sql',
    'call_site',
    'request_id',
    'code.callers',
    'code.loop',
  ] as const),
  ...(['finding.subject', 'finding.hint', 'runs.identical', 'seen.first_ms', 'seen.last_ms'] as const),
  ...(['plan.text', 'plan.note', 'plan.index'] as const),
];

type Field = (typeof FIELDS)[number];
/** A finding as one version of the app stored it. */
type Stored = RollupRow<'findings', Field, keyof FindingTags> & SeenTimes;

export interface FindingRow {
  kind: FindingKind;
  service: string;
  location: string;
  fingerprint: string;
  /** `''` for a finding that is about no query. */
  sql: string;
  /** What a finding with no query is about, such as `GET api.example.com`. */
  subject: string;
  callSite: string;
  /** The lines that lead to `callSite`, outwards. */
  callers: string[];
  /** The line under which this and other loops of the same request run, or `''`. */
  loop: string;
  /** How often it was seen. */
  count: number;
  maxRepeats: number;
  /** Its runs had the same values, each time that it was seen. */
  identical: boolean;
  /** The time it cost. */
  totalMs: number;
  /** ISO 8601 times, within the range that was read. */
  firstSeen: string;
  lastSeen: string;
  /** A sampled request that shows it, or `''`. */
  requestId: string;
  /** The usual fix, in one line. */
  fix: string;
  /** The masked plan, a step on each line, or `''`. */
  plan: string;
  /** Where the query's time goes, or why there is no plan, or `''`. */
  planNote: string;
  /** One `CREATE INDEX` statement, or `''`. */
  index: string;
}

async function readStored(reader: StoreReader, query: ViewQuery): Promise<Stored[]> {
  const { range, fingerprint, kind } = query;
  const where = { ...locationTags(query), fingerprint, kind };
  const rows = await reader.rollups({
    measurement: 'findings',
    range,
    fields: FIELDS,
    where,
    groupBy: FINDING_TAGS,
  });
  const undated = rows.filter(({ fields }) => fields.count > 0 && fields['seen.last_ms'] === 0);
  const versions = [...new Set(undated.map(({ tags }) => tags[VERSION_TAG]))];
  const pointTimes =
    versions.length > 0
      ? await findPointTimes(reader, range, { ...where, [VERSION_TAG]: versions })
      : undefined;
  return rows.map((row) => {
    const times = pointTimes?.get(seriesKey(row.tags));
    return {
      ...row,
      firstMs: row.fields['seen.first_ms'] || Math.max(range.fromMs, times?.firstMs ?? 0),
      lastMs: row.fields['seen.last_ms'] || Math.max(range.fromMs, times?.lastMs ?? 0),
    };
  });
}

/** Figures are those of all versions, and text is that of the one seen last. */
function merge(versions: Stored[]): FindingRow[] {
  const [busiest] = versions.toSorted((first, second) => second.fields.count - first.fields.count);
  if (!busiest) return [];
  const { service, location, kind, fingerprint } = busiest.tags;
  const known = findingKind(kind);
  // A plan may come alone, after the last occurrence.
  const seen = versions.filter(({ fields }) => fields.count > 0);
  if (!known || seen.length === 0) return [];

  const newestFirst = versions.toSorted((first, second) => second.lastMs - first.lastMs);
  const newestWith = (...names: Field[]): Stored['fields'] =>
    (newestFirst.find(({ fields }) => names.some((name) => fields[name])) ?? busiest).fields;
  const { sql } = newestWith('sql');
  const code = newestWith('call_site');
  const plan = newestWith('plan.text', 'plan.note', 'plan.index');
  // Format 1 does not say whether runs were identical.
  const judged = seen.filter(({ tags, fields }) => tags[VERSION_TAG] !== '' || fields['runs.identical'] > 0);
  const identical =
    judged.length > 0 && judged.every(({ fields }) => fields['runs.identical'] === fields.count);
  return [
    {
      kind: known.kind,
      service,
      location,
      fingerprint,
      sql,
      subject: newestWith('finding.subject')['finding.subject'],
      callSite: code.call_site,
      callers: splitCallers(code['code.callers']),
      loop: code['code.loop'],
      count: sumOf(seen, ({ fields }) => fields.count),
      maxRepeats: Math.max(...seen.map(({ fields }) => fields.max_repeats)),
      identical,
      totalMs: sumOf(seen, ({ fields }) => fields.sum_ms),
      firstSeen: new Date(Math.min(...seen.map((row) => row.firstMs))).toISOString(),
      lastSeen: new Date(Math.max(...seen.map((row) => row.lastMs))).toISOString(),
      requestId: newestWith('request_id').request_id,
      fix: fixOf(known.kind, { sql, identical, hint: newestWith('finding.hint')['finding.hint'] }),
      plan: plan['plan.text'],
      planNote: plan['plan.note'],
      index: plan['plan.index'],
    },
  ];
}

/** Ranked by the time they cost. */
export async function loadFindings(reader: StoreReader, query: ViewQuery): Promise<FindingRow[]> {
  const stored = await readStored(reader, query);
  const byFingerprint = groupBy(stored, ({ tags }) => [
    tags.service,
    tags.location,
    tags.kind,
    tags.fingerprint,
  ]);
  // With no query, the fingerprint comes from the line as it was first known, so two can end up at one line.
  const byIdentity = groupBy(byFingerprint, ([{ tags, fields }]) => {
    const about =
      !fields.sql && fields.call_site ? [fields['finding.subject'], fields.call_site] : tags.fingerprint;
    return [tags.service, tags.location, tags.kind, about];
  });
  return byIdentity.flatMap((groups) => merge(groups.flat())).sort(byTotalTime);
}
