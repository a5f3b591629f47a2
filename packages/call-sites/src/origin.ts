import {
  activeContext,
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
import { searchOf } from './search.ts';
import type { Sighting } from './sighting.ts';
import { type AnyFunction, captureStack } from './stack.ts';

/** How many queries of an app's own SDK get a stack ahead of need, after one has shown no line. */
const STACKS_AHEAD = 200;

const TAKING: Subject = { key: 'connection' };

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

function findOrigin(step: Step, source: Source): void {
  const { scope } = step;
  if (exactDemands === 0 && !isWorthLine(step, scope)) return;
  // A loop that is meant must not lend its line to one that is not.
  const key = step.repeatsAllowed ? `${keyOf(step)} allowed` : keyOf(step);
  step.origin = originOf(scope, key, () => subjectOf(step, key), source);
}

/** Call it while the app calls the library. Frames above `wrapper` are not looked at. Never throws. */
export function withOrigin<Span extends Step>(step: Span, wrapper: AnyFunction = withOrigin): Span {
  const { context, scope, repeatsAllowed } = step;
  if (!context || isUntraced(context)) return step;
  try {
    const settled = scope && !repeatsAllowed ? locateSettled(scope, keyOf(step)) : undefined;
    if (settled) step.origin = settled;
    else findOrigin(step, wrapper);
    if (stackDemands > 0) step.stack = captureStack();
  } catch (error) {
    warnOfBug('looking for a call site', error);
  }
  return step;
}

/**
 * The lines that are taking a connection from a pool. An ORM takes one for each query, whose own line says as much,
 * so after a request's first only the app's own code is followed. Never throws.
 */
export function originOfTaking(wrapper: AnyFunction): Origin {
  try {
    const context = activeContext();
    const scope = scopeOf(context);
    const isByLibrary =
      scope && exactDemands === 0 && searchOf(scope).find(TAKING.key)?.chain.isExact === false;
    if (isByLibrary || isUntraced(context)) return UNKNOWN_ORIGIN;
    return originOf(scope, TAKING.key, () => TAKING, wrapper);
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
  findOrigin(query, sighting);
  if (!sighting && query.origin.lines.length === 0) stacksAhead = STACKS_AHEAD;
}
