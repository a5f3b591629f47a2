import {
  areRepeatsAllowed,
  isUntraced,
  type Origin,
  type QuerySpan,
  type Step,
  scopeOf,
  warnOfBug,
} from '@acme/core';
import { locateQuery } from './locate.ts';
import { probeAlways, probedSite } from './probe.ts';
import { memoryOf } from './site-memory.ts';
import { type AnyFunction, captureStack, topAppFrame } from './stack.ts';

class Line implements Origin {
  readonly callers = [];

  constructor(readonly callSite: string) {}

  isSameChain(other: Origin): boolean {
    return other.callSite === this.callSite;
  }
}

let exactDemands = 0;
let stackDemands = 0;

/**
 * Gives every statement its own call site, and with `stacks` its whole stack, until the returned function
 * is called. For tests and tracing: it costs up to a millisecond a query.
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

/** Call it while the app calls the library. Frames above `wrapper` are not looked at. Never throws. */
export function withOrigin<Span extends Step>(step: Span, wrapper: AnyFunction = withOrigin): Span {
  const { context } = step;
  if (!context || isUntraced(context)) return step;
  try {
    const scope = scopeOf(context);
    if (exactDemands > 0) step.origin = new Line(probedSite(topAppFrame(wrapper)));
    else if (step.kind === 'sql' && step.statement.kind !== 'transaction' && !scope?.ignored)
      step.origin = new Line(
        locateQuery(step.statement.fingerprint, scope, areRepeatsAllowed(context), wrapper),
      );
    if (stackDemands > 0) step.stack = captureStack();
  } catch (error) {
    warnOfBug('looking for a call site', error);
  }
  return step;
}

/** Stock instrumentation gives a span its SQL only after the start, so the line is taken first and filed later. */
export function noteAppSdkStep(query: QuerySpan): void {
  query.origin = new Line(probedSite(topAppFrame(noteAppSdkStep)));
}

/** A query that showed no line gets the one it last had at its location. */
export function settleAppSdkStep(query: QuerySpan): void {
  const memory = memoryOf(query.scope);
  const known = memory.sitesOf(query.statement.fingerprint);
  query.origin = new Line(query.origin.callSite || known.recall(0));
  if (query.origin.callSite) known.remember(0, query.origin.callSite, false);
  else if (known.takeProbe()) memory.askForProbe();
}
