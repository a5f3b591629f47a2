import type { Finding, Origin, Scope, Step } from '@acme/core';
import { countOf, formatCount, LIMITS, matchesAny, SmallMap } from '@acme/core/portable';
import type { Statement } from '@acme/sql';
import type { Criteria, FindingKindDefinition, Watcher } from '../kind.ts';

interface Tally {
  readonly statement: Statement;
  readonly origin: Origin;
  count: number;
  sumMs: number;
  /** The same query from another chain of callers. */
  next: Tally | undefined;
}

/** Counts the queries of one request or job by fingerprint and chain of callers. */
class RepeatCounter implements Watcher {
  readonly #tallies = new SmallMap<Tally>();
  #hasRepeats = false;

  add(step: Step): void {
    if (step.kind !== 'sql' || step.repeatsAllowed) return;
    const { statement, origin, durationMs } = step;
    const first = this.#tallies.get(statement.fingerprint);
    if (first) this.#hasRepeats = true;
    let tally = first;
    while (tally && !tally.origin.isSameChain(origin)) tally = tally.next;
    if (tally) {
      tally.count++;
      tally.sumMs += durationMs;
    } else if (first || this.#tallies.size < LIMITS.fingerprints) {
      this.#tallies.set(statement.fingerprint, {
        statement,
        origin,
        count: 1,
        sumMs: durationMs,
        next: first,
      });
    }
  }

  /** At most one N+1 for each fingerprint, named after the chain that ran it most. */
  findings(scope: Scope, criteria: Criteria): Finding[] {
    if (!this.#hasRepeats) return [];
    const { location, threshold } = criteria;
    return this.#tallies.values().flatMap((first) => {
      const loops = byChain(first).filter((tally) => tally.count >= threshold && !isAllowed(tally, criteria));
      if (!loops[0]) return [];
      const { statement, origin } = loops[0];
      const repeats = loops.reduce((sum, loop) => sum + loop.count, 0);
      const durationMs = loops.reduce((sum, loop) => sum + loop.sumMs, 0);
      return { kind: 'n_plus_one', location, statement, origin, repeats, durationMs, scope };
    });
  }
}

/** Busiest first. Executions from an unknown line are taken to be the busiest known chain's. */
function byChain(first: Tally): Tally[] {
  const tallies: Tally[] = [];
  for (let tally: Tally | undefined = first; tally; tally = tally.next) tallies.push(tally);
  const unknown = tallies.find((tally) => tally.origin.callSite === '');
  const [busiest, ...rest] = tallies.filter((tally) => tally !== unknown).sort((a, b) => b.count - a.count);
  if (!busiest || !unknown) return busiest ? [busiest, ...rest] : tallies;
  return [
    { ...busiest, count: busiest.count + unknown.count, sumMs: busiest.sumMs + unknown.sumMs },
    ...rest,
  ];
}

function isAllowed({ statement, origin }: Tally, { location, allowRepeats }: Criteria): boolean {
  if (allowRepeats.length === 0) return false;
  const { tables, fingerprint, sql } = statement;
  const names = [
    location,
    origin.callSite,
    origin.callSite.replace(/:\d+$/, ''),
    tables[0],
    fingerprint,
    sql,
  ];
  return names.some((name) => matchesAny(allowRepeats, name));
}

export const nPlusOne = {
  kind: 'n_plus_one',
  title: 'N+1',
  color: 'red',
  isRepeat: true,
  alerts: true,
  threshold: { option: 'repeats', variable: 'ACME_OTEL_REPEATS', unit: 'count', default: 5 },
  totals: {
    count: {
      title: 'N+1s',
      description: 'Each statement that a request or job repeated counts once for that request or job.',
    },
    time: { title: 'Time in N+1s', description: 'The durations of the repeated statements, added up.' },
  },
  watch: (): Watcher => new RepeatCounter(),
  headline: ({ maxRepeats }) => `runs this query up to ${formatCount(maxRepeats)} times`,
  caption: ({ maxRepeats, count }) =>
    `Up to ${formatCount(maxRepeats)} times in each of ${countOf(count, 'request')}`,
  fixes: [
    { sql: /^insert\b/i, text: 'Insert all the rows with one multi-row INSERT.' },
    { sql: /^(update|delete)\b/i, text: 'Change all the rows with one statement, using WHERE … IN (…).' },
    { sql: /^select count\b/i, text: 'Count for all the rows at once, with one GROUP BY query.' },
    { text: "Load the rows with one query: a JOIN, WHERE … IN (…), or the ORM's eager loading." },
  ],
} as const satisfies FindingKindDefinition;
