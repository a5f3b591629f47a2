import { activeContext, scopeOf, withContext } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import { isProbing, probedSite, withNote } from './probe.ts';
import { topAppFrame } from './stack.ts';

/** Whoever put work in a queue that somebody else will run. */
export interface Caller {
  readonly context: Context;
  /** Known during a probe only. */
  readonly site: string | undefined;
}

export function currentCaller(): Caller {
  const context = activeContext();
  return {
    context,
    site: isProbing(scopeOf(context)) ? probedSite(topAppFrame(currentCaller)) : undefined,
  };
}

export function runAsCaller<This, Args extends unknown[], Result>(
  { context, site }: Caller,
  fn: (this: This, ...args: Args) => Result,
  self: This,
  args: Args,
): Result {
  const run = (): Result => fn.apply(self, args);
  return withContext(context, site === undefined ? run : () => withNote(site, run));
}
