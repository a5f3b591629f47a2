import { findingKind } from '@acme/findings';
import { sumOf } from '../statistics.ts';
import { chanceOfShare } from './chance.ts';
import type { Limits } from './change.ts';
import { type Activity, fileOf, type Side, type SideFinding } from './side.ts';

/** Of a route's requests. Fewer may be one hiccup of the database. */
const LEAST_SHARE = 0.01;
/** A wait this many times the default threshold did not just cross it. */
const WELL_OVER = 2;

export interface FindingChange extends SideFinding {
  /** Why the difference may not be the code's doing, or `''` when it is. */
  doubt: string;
}

export interface Compared {
  side: Side;
  activities: Map<string, Activity>;
}

/** The findings of `side` that `other` lacks. One whose line moved or whose SQL was edited is the same finding. */
export function findingsOnlyIn(side: Side, other: Side): SideFinding[] {
  const exactly = ({ kind, location, fingerprint }: SideFinding): string =>
    JSON.stringify([kind, location, fingerprint]);
  const roughly = (finding: SideFinding, { queries }: Side): string => {
    const query = queries.find(({ fingerprint }) => fingerprint === finding.fingerprint);
    const about = query ? [query.operation, query.table] : [finding.sql, finding.subject];
    return JSON.stringify([finding.kind, finding.location, fileOf(finding.callSite), about]);
  };
  const unmatched = (own: Side, { findings }: Side): SideFinding[] => {
    const keys = new Set(findings.map(exactly));
    return own.findings.filter((finding) => !keys.has(exactly(finding)));
  };
  const candidates = unmatched(other, side).map((finding) => roughly(finding, other));
  return unmatched(side, other).filter((finding) => {
    const index = candidates.indexOf(roughly(finding, side));
    if (index >= 0) candidates.splice(index, 1);
    return index < 0;
  });
}

/** Work that takes about as long as a threshold is a finding in one run and none in the next. */
function isAtThreshold(finding: SideFinding, own: Activity, other: Activity, tolerance: number): boolean {
  const { threshold } = findingKind(finding.kind);
  if (threshold.unit !== 'ms') return false;
  const [now, before] = [own, other].map((activity) =>
    finding.sql ? activity.queries.find(({ fingerprint }) => fingerprint === finding.fingerprint) : activity,
  );
  if (!now || !before || now.totalMs / now.count > (before.totalMs / before.count) * (1 + tolerance))
    return false;
  return finding.sql !== '' || finding.totalMs / finding.count < threshold.default * WELL_OVER;
}

/** Judges a finding that only `own` has. */
export function doubtOf(finding: SideFinding, own: Compared, other: Compared, limits: Limits): string {
  const here = own.activities.get(finding.location);
  const there = other.activities.get(finding.location);
  if (!here) return 'it is outside requests and jobs, so there is no traffic to weigh it against';
  if (other.side.isFormatOne && !own.side.isFormatOne && !(there && finding.sql)) {
    return `${other.side.name} was recorded by an older monitor, which may not have seen it`;
  }
  // Whether a route that only one side has is new, or was just not called, shows against all traffic.
  const countIn = ({ activities }: Compared): number => sumOf([...activities.values()], ({ count }) => count);
  const [count, otherCount] = there ? [here.count, there.count] : [countIn(own), countIn(other)];
  const hits = Math.min(finding.count, here.count);
  const chance = chanceOfShare({ hits: 0, count: otherCount }, { hits, count });
  if (chance >= limits.chance || hits < here.count * LEAST_SHARE)
    return 'it was seen too seldom to rule out chance';
  if (there && isAtThreshold(finding, here, there, limits.tolerance)) {
    return `the same work took about as long in ${other.side.name}`;
  }
  return '';
}
