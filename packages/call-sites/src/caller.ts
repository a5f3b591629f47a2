import { activeContext, scopeOf, withContext } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import { isProbing, scheduledAt, sight } from './probe.ts';
import type { Sighting } from './sighting.ts';

/** Whoever put work in a queue that somebody else will run. */
export interface Caller {
  readonly context: Context;
  /** Known during a probe only. */
  readonly sighting: Sighting | undefined;
}

export function currentCaller(): Caller {
  const context = activeContext();
  return { context, sighting: isProbing(scopeOf(context)) ? sight(currentCaller) : undefined };
}

export function runAsCaller<This, Args extends unknown[], Result>(
  { context, sighting }: Caller,
  fn: (this: This, ...args: Args) => Result,
  self: This,
  args: Args,
): Result {
  const run = (): Result => fn.apply(self, args);
  return withContext(context, sighting ? () => scheduledAt(sighting, run) : run);
}
