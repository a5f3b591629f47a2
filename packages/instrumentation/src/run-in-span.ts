import { activeContext, type RecordedSpan, withContext } from '@acme/core';
import { type Context, trace } from '@opentelemetry/api';

/** What a block gives back once it is timed: a lazy query or other thenable becomes a promise. */
export type Timed<Result> = Result extends PromiseLike<infer Value> ? Promise<Value> : Result;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';
}

/** Runs a sync or async block, and says how it ended before its result or error goes on to the caller. */
export function whenSettled<Result>(
  fn: () => Result,
  onSuccess: () => void,
  onFailure: (error: unknown) => void,
): Timed<Result>;
export function whenSettled(
  fn: () => unknown,
  onSuccess: () => void,
  onFailure: (error: unknown) => void,
): unknown {
  const succeed = (value: unknown): unknown => {
    onSuccess();
    return value;
  };
  const fail = (error: unknown): never => {
    onFailure(error);
    throw error;
  };
  try {
    const result = fn();
    return isThenable(result) ? Promise.resolve(result).then(succeed, fail) : succeed(result);
  } catch (error) {
    return fail(error);
  }
}

/** Runs a sync or async block with `span` active, and ends the span when the block has settled. */
export function runInSpan<Result>(
  span: RecordedSpan,
  fn: () => Result,
  parent: Context = activeContext(),
): Timed<Result> {
  return withContext(trace.setSpan(parent, span), () =>
    whenSettled(
      fn,
      () => span.end(),
      (error) => span.fail(error),
    ),
  );
}
