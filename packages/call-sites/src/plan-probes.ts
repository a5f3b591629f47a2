// Decides which requests are probed.
import type { Scope } from '@acme/core';
import { budget, Need } from './budget.ts';
import { memoryToProbe } from './memory.ts';
import { areProbesDear, startProbe } from './probe.ts';
import type { QueryMemory } from './query-memory.ts';
import { searchOf } from './search.ts';

/** Probes the request or job if its location needs it. Call it whenever the location becomes known. */
export function considerProbe(scope: Scope | undefined): void {
  if (!scope || scope.ignored) return;
  const memory = memoryToProbe(scope);
  const { wanted } = memory;
  // A first request that is probed has exact lines, and no false finding to take back.
  if (memory.isNew && !areProbesDear()) startProbe(scope, Need.guess);
  memory.isNew = false;
  if (wanted.size === 0) return;
  for (const [query, needMs] of wanted) {
    const start = (): void => void (startProbe(scope, needMs, query) && wanted.delete(query));
    // A loop is set off after the query before it, so all up to there can be left out.
    if (areProbesDear() && query.firstAt > 0 && query.probes % 3 !== 0) {
      const search = searchOf(scope);
      search.waiting = [
        ...(search.waiting ?? []),
        { at: query.firstAt, start: () => wanted.has(query) && start() },
      ];
    } else {
      start();
    }
  }
}

/** For a run that showed no line. The rest of this request covers a loop in sequence, and the next one any other. */
export function probeHidden(scope: Scope, query: QueryMemory, turn: number): void {
  // A repeat may become a finding, and this request may take another path than those that were probed.
  const isRepeat = turn === 1 || (turn > 1 && turn < 5 && !query.knows(turn));
  const isNew = turn === 0 && !query.knows(0);
  const needMs = query.knows(turn) ? Need.routine : isRepeat ? Need.hidden : Need.guess;
  if ((isRepeat || isNew) && budget.allows(needMs) && query.askForProbe(needMs))
    startProbe(scope, needMs, query);
}
