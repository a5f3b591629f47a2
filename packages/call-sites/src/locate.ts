// Decides when a query is worth a stack, and answers from memory when it is not.
import { nowMs, type Origin, type Scope, UNKNOWN_ORIGIN } from '@acme/core';
import { Budget, budget, Need, stackCostSince } from './budget.ts';
import type { Chain } from './chain.ts';
import type { Subject } from './helpers.ts';
import { memoryOf } from './memory.ts';
import { probeHidden } from './plan-probes.ts';
import { endProbeOf, isProbing, sight } from './probe.ts';
import { REMEMBERED_TURNS } from './query-memory.ts';
import { type Runs, searchOf } from './search.ts';
import type { Sighting } from './sighting.ts';
import type { AnyFunction } from './stack.ts';

/** After this many in a row from one chain, the loop is taken to go on, and is only checked now and then. */
const LOOP_LENGTH = 5;
const TURNS_BETWEEN_CHECKS = 16;
/** After this many, all further stacks of a query are routine. */
const STACKS_TO_KNOW_A_QUERY = 50;

/** Boot, migrations and timers get one plain stack for each query, while this lasts. */
const backgroundBudget = new Budget(5, 0.2);

/** The function that the app called, or a stack that was taken earlier, or nothing if none was. */
export type Source = AnyFunction | Sighting | undefined;

const sightingFrom = (source: NonNullable<Source>): Sighting =>
  typeof source === 'function' ? sight(source) : source;

/** What must be left of the budget for a plain stack of this run, if one is wanted at all. */
function needOf({ memory, streak, isUnusual }: Runs, turn: number): number | undefined {
  const { stacks } = memory;
  if (memory.isHidden) return turn === 0 && memory.isCheckDue() ? Need.routine : undefined;
  const isNew =
    turn < REMEMBERED_TURNS && (isUnusual || !memory.knows(turn)) && stacks < STACKS_TO_KNOW_A_QUERY;
  if (streak >= LOOP_LENGTH && memory.chainCount > 0) {
    if (isNew && turn < TURNS_BETWEEN_CHECKS) return Need.guess;
    return memory.changesAt(turn) || turn % TURNS_BETWEEN_CHECKS === 0 ? Need.routine : undefined;
  }
  if (!isNew) return turn > 0 || memory.isCheckDue() || memory.chainCount > 1 ? Need.routine : undefined;
  // A few stacks tell a loop from several lines, and are worth the last of the budget.
  if (stacks < LOOP_LENGTH && (memory.isFinding || turn >= LOOP_LENGTH - 2)) return Need.finding;
  return turn > 0 && stacks < 2 * LOOP_LENGTH ? Need.repeat : Need.guess;
}

function look(runs: Runs, turn: number, source: NonNullable<Source>, probing: boolean): Chain | undefined {
  const { memory } = runs;
  const startMs = nowMs();
  const sighting = sightingFrom(source);
  const seen = memory.chainOf(sighting.read(), turn, runs.latest, true);
  memory.isHidden = sighting.isBare || (!seen && !probing);
  if (seen) {
    if (memory.knows(turn) && seen !== memory.recall(turn, runs.latest)) runs.isUnusual = true;
    // Runs that were only recalled are of this chain too, unless it is known to change here.
    const isFirstChain = !runs.hasSeen && runs.streak === turn && (turn === 0 || !memory.changesAt(turn));
    if (isFirstChain) runs.first = seen;
    if (isFirstChain && turn > 0) runs.latest = seen;
    runs.hasSeen = true;
    memory.noteTurn(turn, seen, turn > 0 && seen === runs.latest);
  }
  budget.spend(stackCostSince(startMs));
  return seen;
}

/** Most requests run each of their queries once, from its usual line. For those a bit for each is all that is kept. */
export function locateSettled(scope: Scope, key: string): Origin | undefined {
  const ran = scope.search ?? 0;
  if (typeof ran !== 'number' || isProbing(scope)) return undefined;
  const memory = memoryOf(scope).find(key);
  const chain = memory?.bit && !(ran & memory.bit) ? memory.takeSettled() : undefined;
  if (memory && chain) scope.search = ran | memory.bit;
  return chain;
}

/** The lines that are running a query or operation of a request or job. `key` tells its runs from others. */
export function locate(scope: Scope, key: string, describe: () => Subject, source: Source): Origin {
  const search = searchOf(scope);
  let runs = search.find(key);
  if (!runs) {
    const location = memoryOf(scope);
    const memory = location.find(key) ?? location.add(describe());
    if (!memory) return UNKNOWN_ORIGIN;
    runs = search.add(key, memory);
    if (runs.count === 0) memory.firstAt = search.asked;
  }
  const { memory } = runs;
  const turn = runs.count++;
  const probing = isProbing(scope);
  const needMs = probing ? Need.finding : needOf(runs, turn);
  const seen =
    source && needMs !== undefined && budget.allows(needMs) ? look(runs, turn, source, probing) : undefined;
  const chain = seen ?? memory.recall(turn, runs.latest, runs.streak > 1);
  if (turn === 1 && !runs.latest?.isEmpty) runs.first ??= runs.latest;
  runs.streak = chain === runs.latest ? runs.streak + 1 : 1;
  runs.latest = chain;
  if (!probing && memory.isHidden) probeHidden(scope, memory, turn);
  else if (probing && seen && runs.streak >= LOOP_LENGTH) endProbeOf(scope, memory);
  search.asked++;
  if (search.waiting) for (const { at, start } of search.waiting) if (at === search.asked) start();
  return runs.streak === runs.count ? runs : chain;
}

/** Outside any request or job nothing is probed, and no package is named: it would only be the server's start. */
export function locateInBackground(key: string, describe: () => Subject, source: Source): Origin {
  const location = memoryOf(undefined);
  const memory = location.find(key) ?? (backgroundBudget.allows(0) ? location.add(describe()) : undefined);
  if (!memory) return UNKNOWN_ORIGIN;
  if (source && (memory.stacks === 0 || memory.isCheckDue()) && backgroundBudget.allows(0)) {
    const startMs = nowMs();
    memory.chainOf(sightingFrom(source).read(), 0, undefined, false);
    backgroundBudget.spend(stackCostSince(startMs));
  }
  return memory.recall(0);
}
