import { type Context, createContextKey } from '@opentelemetry/api';
import { activeContext, withContext } from './context.ts';

const REPEAT_RULES = createContextKey('acme-otel repeat rules');

/** How the repeated queries and calls of a context are judged. */
export interface RepeatRules {
  readonly allowed?: boolean;
  /** Chooses the fix. */
  readonly hint?: string;
  /** Only repeats within one part of a request add up. */
  readonly part?: symbol;
}

export function repeatRulesOf(context: Context): RepeatRules | undefined {
  const rules = context.getValue(REPEAT_RULES);
  return typeof rules === 'object' && rules !== null ? rules : undefined;
}

function withRules(context: Context, rules: RepeatRules): Context {
  return context.setValue(REPEAT_RULES, { ...repeatRulesOf(context), ...rules });
}

/** Runs a loop of queries or calls that is meant: they are counted, but are no finding. */
export function allowRepeats<Result>(fn: () => Result): Result {
  if (typeof fn !== 'function') throw new TypeError('allowRepeats takes the function that runs the loop.');
  return withContext(withRules(activeContext(), { allowed: true }), fn);
}

export function withRepeatHint(context: Context, hint: 'resolver'): Context {
  return withRules(context, { hint });
}

/** Opens a part of a request whose repeats are counted apart, such as one call of a batch. */
export function withOwnRepeats(context: Context): Context {
  return withRules(context, { part: Symbol() });
}
