import { sumOf } from '../statistics.ts';
import { type RouteChange, runCheck } from './change.ts';
import { errorCheck } from './error-check.ts';
import { type Compared, doubtOf, type FindingChange, findingsOnlyIn } from './finding-changes.ts';
import { latencyCheck } from './latency-check.ts';
import { queryCheck } from './query-check.ts';
import { activitiesOf, type Side } from './side.ts';

export const DEFAULT_TOLERANCE = 0.2;
/** On each side, for a route or job to be judged. */
const LEAST_REQUESTS = 20;
/** For a whole comparison. It is shared out among its tests, so that more routes bring no more false alarms. */
const FALSE_ALARMS = 0.01;
/** One for queries, one for errors, and three for latency. */
const TESTS_OF_A_ROUTE = 5;
const CHECKS = [queryCheck, latencyCheck, errorCheck];

export interface Comparison {
  verdict: 'regression' | 'pass' | 'too_little_traffic';
  /** `count` is of requests and job runs. */
  base: { name: string; count: number };
  head: { name: string; count: number };
  /** One without a doubt is a regression. */
  newFindings: FindingChange[];
  goneFindings: FindingChange[];
  /** Regressions first. */
  changes: RouteChange[];
  /** How many routes and jobs had `leastRequests` on both sides. */
  judged: number;
  leastRequests: number;
  /** The others, with their counts. */
  tooLittleTraffic: { location: string; base: number; head: number }[];
}

/** Where a comparison could have anything to say, going by totals, percentiles and findings alone. */
export function suspectLocations(base: Side, head: Side): string[] {
  const anyChance = { chance: Number.POSITIVE_INFINITY, tolerance: DEFAULT_TOLERANCE };
  const before = activitiesOf(base);
  const changes = [...activitiesOf(head).values()].flatMap((after) => {
    const other = before.get(after.location);
    if (!other || Math.min(other.count, after.count) < LEAST_REQUESTS) return [];
    return CHECKS.flatMap((check) => runCheck(check, other, after, anyChance));
  });
  const rows = [...changes, ...findingsOnlyIn(base, head), ...findingsOnlyIn(head, base)];
  return [...new Set(rows.map(({ location }) => location))];
}

/** What `head` made worse or better than `base`. `tolerance` is the share by which the median latency may grow. */
export function compareSides(baseSide: Side, headSide: Side, tolerance = DEFAULT_TOLERANCE): Comparison {
  const base: Compared = { side: baseSide, activities: activitiesOf(baseSide) };
  const head: Compared = { side: headSide, activities: activitiesOf(headSide) };
  const pairs = [...new Set([...head.activities.keys(), ...base.activities.keys()])].map((location) => {
    const [before, after] = [base.activities.get(location), head.activities.get(location)];
    const counts = { location, base: before?.count ?? 0, head: after?.count ?? 0 };
    return { before, after, counts, isJudged: Math.min(counts.base, counts.head) >= LEAST_REQUESTS };
  });
  const judged = pairs.filter(({ isJudged }) => isJudged);
  const added = findingsOnlyIn(headSide, baseSide);
  const tests = Math.max(1, judged.length) * TESTS_OF_A_ROUTE + added.length;
  const limits = { chance: FALSE_ALARMS / tests, tolerance };

  const weigh = (findings: Side['findings'], own: Compared, other: Compared): FindingChange[] =>
    findings
      .map((finding) => ({ ...finding, doubt: doubtOf(finding, own, other, limits) }))
      .sort((first, second) => Number(first.doubt !== '') - Number(second.doubt !== ''));
  const newFindings = weigh(added, head, base);
  const changes = judged
    .flatMap(({ before, after }) =>
      before && after ? CHECKS.flatMap((check) => runCheck(check, before, after, limits)) : [],
    )
    .sort((first, second) => Number(second.isRegression) - Number(first.isRegression));
  const isWorse = changes.some(({ isRegression }) => isRegression) || newFindings.some(({ doubt }) => !doubt);
  return {
    verdict: isWorse ? 'regression' : judged.length > 0 ? 'pass' : 'too_little_traffic',
    base: { name: baseSide.name, count: sumOf(pairs, ({ counts }) => counts.base) },
    head: { name: headSide.name, count: sumOf(pairs, ({ counts }) => counts.head) },
    newFindings,
    goneFindings: weigh(findingsOnlyIn(baseSide, headSide), base, head),
    changes,
    judged: judged.length,
    leastRequests: LEAST_REQUESTS,
    tooLittleTraffic: pairs.filter(({ isJudged }) => !isJudged).map(({ counts }) => counts),
  };
}
