import {
  activeContext,
  areRepeatsAllowed,
  isUntraced,
  nowMs,
  type Origin,
  type QuerySpan,
  type Scope,
  type Step,
  scopeOf,
  UNKNOWN_ORIGIN,
  warnOfBug,
} from '@acme/core';
import { budget, Need, stackCostSince } from './budget.ts';
import { Chain } from './chain.ts';
import type { Subject } from './helpers.ts';
import { locate, locateInBackground, locateSettled, type Source } from './locate.ts';
import { isProbing, probeAlways, sight } from './probe.ts';
import type { Sighting } from './sighting.ts';
import { type AnyFunction, captureStack } from './stack.ts';

/** How many queries of an app's own SDK get a stack ahead of need, after one has shown no line. */
const STACKS_AHEAD = 200;

let exactDemands = 0;
let stackDemands = 0;
let stacksAhead = STACKS_AHEAD;
const sightingsAhead = new WeakMap<QuerySpan, Sighting>();

/**
 * Gives every statement its own lines, and with `stacks` its whole stack, until the returned function
 * is called. For tests and tracing: it is off the budget, and costs up to a millisecond a query.
 */
export function demandCallSites({ stacks = false }: { stacks?: boolean } = {}): () => void {
  let stopProbing: (() => void) | undefined = probeAlways();
  exactDemands++;
  if (stacks) stackDemands++;
  return () => {
    if (!stopProbing) return;
    stopProbing();
    stopProbing = undefined;
    exactDemands--;
    if (stacks) stackDemands--;
  };
}

const keyOf = (step: Step): string => (step.kind === 'sql' ? step.statement.fingerprint : step.label);

function subjectOf(step: Step, key: string): Subject {
  if (step.kind !== 'sql') return { key, table: step.kind === 'http' ? step.label.split(' ')[1] : undefined };
  const { foldedTables, housekeeping, transaction } = step.statement;
  return { key, table: housekeeping || transaction ? undefined : (foldedTables[0] ?? '') };
}

function isWorthLine(step: Step, scope: Scope | undefined): boolean {
  if (step.kind !== 'sql') return true;
  const { kind, transaction, ddl, housekeeping } = step.statement;
  return kind === 'transaction' ? transaction === 'begin' : scope !== undefined || !(ddl || housekeeping);
}

function originOf(scope: Scope | undefined, key: string, describe: () => Subject, source: Source): Origin {
  if (exactDemands > 0 && source) {
    const sighting = typeof source === 'function' ? sight(source) : source;
    return new Chain().learn(sighting.read(), describe(), true);
  }
  if (scope?.ignored) return UNKNOWN_ORIGIN;
  return scope ? locate(scope, key, describe, source) : locateInBackground(key, describe, source);
}

function findOrigin(step: Step, scope: Scope | undefined, isAllowed: boolean, source: Source): void {
  if (exactDemands === 0 && !isWorthLine(step, scope)) return;
  // A loop that is meant must not lend its line to one that is not.
  const key = isAllowed ? `${keyOf(step)} allowed` : keyOf(step);
  step.origin = originOf(scope, key, () => subjectOf(step, key), source);
}

/** Call it while the app calls the library. Frames above `wrapper` are not looked at. Never throws. */
export function withOrigin<Span extends Step>(step: Span, wrapper: AnyFunction = withOrigin): Span {
  const { context } = step;
  if (!context || isUntraced(context)) return step;
  try {
    const scope = scopeOf(context);
    const isAllowed = areRepeatsAllowed(context);
    const settled = scope && !isAllowed ? locateSettled(scope, keyOf(step)) : undefined;
    if (settled) step.origin = settled;
    else findOrigin(step, scope, isAllowed, wrapper);
    if (stackDemands > 0) step.stack = captureStack();
  } catch (error) {
    warnOfBug('looking for a call site', error);
  }
  return step;
}

/** The lines of something that has no span, such as the taking of a connection. `key` names it. Never throws. */
export function originHere(key: string, wrapper: AnyFunction = originHere): Origin {
  try {
    const context = activeContext();
    return isUntraced(context) ? UNKNOWN_ORIGIN : originOf(scopeOf(context), key, () => ({ key }), wrapper);
  } catch (error) {
    warnOfBug('looking for a call site', error);
    return UNKNOWN_ORIGIN;
  }
}

/** Stock instrumentation gives a span its SQL only after the start, so the stack is taken first and filed later. */
export function noteAppSdkStep(query: QuerySpan): void {
  const needMs = stacksAhead > 0 || isProbing(query.scope) ? Need.finding : Need.routine;
  if (exactDemands === 0 && !budget.allows(needMs)) return;
  const startMs = nowMs();
  stacksAhead--;
  sightingsAhead.set(query, sight(noteAppSdkStep));
  budget.spend(stackCostSince(startMs));
}

export function settleAppSdkStep(query: QuerySpan): void {
  const sighting = sightingsAhead.get(query);
  findOrigin(query, query.scope, query.repeatsAllowed, sighting);
  if (!sighting && query.origin.lines.length === 0) stacksAhead = STACKS_AHEAD;
}
