// Decides when a query is worth a stack, and answers from memory when it is not.
import { LIMITS, type Scope, SmallMap, TokenBucket } from '@acme/core';
import { endRecheck, isProbing, probedSite, startProbe } from './probe.ts';
import { memoryOf, type QuerySites } from './site-memory.ts';
import { type AnyFunction, DEEP_FRAMES, topAppFrame } from './stack.ts';

/** After this many in a row from one line, the loop is taken to go on, and is only checked now and then. */
const LOOP_LENGTH = 5;
const SAMPLED_LOOP_LENGTH = 100;
const TURNS_BETWEEN_CHECKS = 16;
const LOOP_STACKS_PER_SECOND = 20;
const LOOP_STACK_BURST = 1000;

/** For loops that have only ever shown one line. Under an ORM, a stack costs about as much as the query. */
const loopBudget = new TokenBucket(LOOP_STACKS_PER_SECOND, LOOP_STACK_BURST);

/** How often a request has asked for one query, and how often in a row from its latest line. */
interface Run {
  count: number;
  site: string;
  streak: number;
}

const sampleBudget = new TokenBucket(LOOP_STACKS_PER_SECOND, LOOP_STACK_BURST);

/** The app's line that is running a query now. `below` is a function on the stack, above the app's frames. */
export function locateQuery(
  fingerprint: string,
  scope: Scope | undefined,
  repeatsAllowed: boolean,
  below: AnyFunction,
): string {
  // A loop that is meant must not lend its line to one that is not.
  const run = runOf(scope, repeatsAllowed ? `${fingerprint} allowed` : fingerprint);
  const turn = run.count++;
  const probing = isProbing(scope);
  const sampled = scope?.ended === false && sampleBudget.take();
  const isBetweenChecks = run.streak >= LOOP_LENGTH && !probing && turn % TURNS_BETWEEN_CHECKS !== 0;
  if (isBetweenChecks && (!sampled || run.streak >= SAMPLED_LOOP_LENGTH)) return run.site;

  const memory = memoryOf(scope);
  const known = memory.sitesOf(fingerprint);
  const wantsStack = probing || isWorthStack(known, turn, sampled);
  if (isBetweenChecks && !(wantsStack && mayCheckLoop(known))) return run.site;
  const seen = wantsStack ? look(known, probing, below) : '';
  if (seen) known.remember(turn, seen, seen === run.site);
  if (!probing && isUnsure(known, turn, seen) && known.takeProbe()) {
    // The rest of this request covers a loop in sequence. Queries already under way need the next one.
    const recheck = known.isSettled ? known : undefined;
    memory.askForProbe(recheck);
    startProbe(scope, recheck);
  }
  const site = seen || known.recall(turn);
  run.streak = site === run.site ? run.streak + 1 : 1;
  run.site = site;
  if (probing && run.streak >= LOOP_LENGTH && known.isSettled) endRecheck(scope, known);
  return site;
}

function isWorthStack(known: QuerySites, turn: number, sampled: boolean): boolean {
  // A hidden query's stack shows a line only if another one runs the same SQL directly.
  if (known.hidden) return sampled && (turn === 0 || !known.hasOneLine);
  return sampled || turn > 0 || !known.hasOneLine;
}

function mayCheckLoop(known: QuerySites): boolean {
  return !(known.hasOneLine || known.hidden) || loopBudget.take();
}

function runOf(scope: Scope | undefined, key: string): Run {
  const runs: SmallMap<Run> = scope?.search instanceof SmallMap ? scope.search : new SmallMap();
  if (scope && !scope.ended) scope.search = runs;
  const run = runs.get(key) ?? { count: 0, site: '', streak: 0 };
  if (runs.size < LIMITS.fingerprints) runs.set(key, run);
  return run;
}

function look(known: QuerySites, probing: boolean, below: AnyFunction): string {
  const frame = topAppFrame(below, known.depth);
  known.depth = frame?.depth ?? DEEP_FRAMES;
  if (frame && !frame.isAwaiting) {
    known.hidden ??= false;
    return frame.site;
  }
  if (!probing) return frame && !known.hidden ? frame.site : '';
  const site = probedSite(frame);
  known.hidden ||= site !== frame?.site;
  return site;
}

function isUnsure(known: QuerySites, turn: number, seen: string): boolean {
  if (seen) return known.hidden === undefined;
  // A repeat may become a finding, and this request may take another path than those that were probed.
  return turn === 1 || (turn < LOOP_LENGTH && !known.knows(turn));
}
