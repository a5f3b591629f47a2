import {
  type Context,
  type ContextManager,
  context,
  createContextKey,
  ROOT_CONTEXT,
} from '@opentelemetry/api';

// The key that every OpenTelemetry SDK honours.
const SUPPRESS_TRACING = createContextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

let contexts: Pick<ContextManager, 'active' | 'with'> = context;

/** Until this is called the context is that of OpenTelemetry's globals, which an app's own SDK may hold. */
export function useContexts(manager: typeof contexts): void {
  contexts = manager;
}

export function activeContext(): Context {
  return contexts.active();
}

export function withContext<Result>(target: Context, fn: () => Result): Result {
  return contexts.with(target, fn);
}

/** A function that runs `fn` in `target`, whoever calls it. */
export function bindContext<This, Args extends unknown[], Result>(
  target: Context,
  fn: (this: This, ...args: Args) => Result,
): (this: This, ...args: Args) => Result {
  return function (...args) {
    return contexts.with(target, fn, this, ...args);
  };
}

/** Runs `fn`, and whatever it starts, unrecorded and outside any request. */
export function untraced<Result>(fn: () => Result): Result {
  return withContext(ROOT_CONTEXT.setValue(SUPPRESS_TRACING, true), fn);
}

export function isUntraced(target: Context): boolean {
  return target.getValue(SUPPRESS_TRACING) === true;
}
