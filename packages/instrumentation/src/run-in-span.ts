import { activeContext, type RecordedSpan, withContext } from '@acme/core';
import { type Context, trace } from '@opentelemetry/api';
import { hideOwnFrames } from './own-frames.ts';

/** What a block gives back once it is timed: a lazy query or other thenable becomes a promise. */
export type Timed<Result> = Result extends PromiseLike<infer Value> ? Promise<Value> : Result;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';
}

/** Says how a result ended, before it or its error goes on to the caller. */
function follow(result: unknown, onSuccess: () => void, onFailure: (error: unknown) => void): unknown {
  if (!isThenable(result)) {
    onSuccess();
    return result;
  }
  // The promise's only reaction: V8 follows no other to the callers that await it, and a rejection that
  // the app does not handle stays unhandled.
  return Promise.resolve(result).then(
    (value) => {
      onSuccess();
      return value;
    },
    (error) => {
      onFailure(error);
      throw error;
    },
  );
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
  try {
    return follow(fn(), onSuccess, onFailure);
  } catch (error) {
    onFailure(error);
    throw error;
  }
}

/** Runs a sync or async block with `span` active, and ends the span when the block has settled. */
export function runInSpan<Result>(span: RecordedSpan, fn: () => Result, parent?: Context): Timed<Result>;
export function runInSpan(span: RecordedSpan, fn: () => unknown, parent = activeContext()): unknown {
  const context = trace.setSpan(parent, span);
  const fail = (error: unknown): void => {
    span.fail(error);
    hideOwnFrames(error);
  };
  try {
    // Not through `whenSettled`: a stack holds ten frames, and each of ours pushes out one of the app's.
    const result = withContext(context, fn);
    const finish = (): unknown => follow(result, () => span.end(), fail);
    // A lazy query starts when its `then` is called.
    return isThenable(result) && result.constructor !== Promise ? withContext(context, finish) : finish();
  } catch (error) {
    fail(error);
    throw error;
  }
}
