import type { FindingRow } from './findings.ts';
import { type Group, groupBy } from './group-by.ts';

/** One finding, or the loops that run under one line of one request. */
export interface Problem {
  /** The costliest first. */
  findings: Group<FindingRow>;
  /** The loops' costs do not overlap, so this is their sum. */
  totalMs: number;
}

/** Takes findings ranked by their cost, and ranks the problems so too. */
export function groupProblems(findings: readonly FindingRow[]): Problem[] {
  return groupBy(findings, ({ service, location, loop, kind, fingerprint }) =>
    loop ? [service, location, loop] : [service, location, kind, fingerprint],
  )
    .map((group) => ({ findings: group, totalMs: group.reduce((sum, { totalMs }) => sum + totalMs, 0) }))
    .sort((first, second) => second.totalMs - first.totalMs);
}
