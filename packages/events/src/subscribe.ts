import { activeContext, withContext } from '@acme/core';
import { type Timed, whenSettled } from '@acme/instrumentation';
import { checkOptions, FLAG, FUNCTION, optional, PATTERN } from './check-options.ts';
import type { EventOf, EventPattern } from './event.ts';
import { listen, type Subscription } from './listen.ts';
import type { StackCleaner } from './stack-lines.ts';
import type { Subscriber } from './subscribers.ts';

export interface SubscribeOptions {
  /** Give each event its `stack`. For `sql` that slows the app: keep it for development and short traces. */
  stack?: boolean | undefined;
  /** Picks the frames of `stack`, in place of the app's own. It implies `stack`. */
  cleaner?: StackCleaner | undefined;
  /** Give each `sql` event `payload.rawSql`, which holds the query's literals. */
  rawSql?: boolean | undefined;
}

export interface ScopedOptions extends SubscribeOptions {
  /** Hear all that the process does while the block runs, and not only the block's own work. */
  everywhere?: boolean | undefined;
}

export type Listener<Pattern extends EventPattern = EventPattern> = (event: EventOf<Pattern>) => unknown;

export const SUBSCRIBE_OPTIONS = {
  stack: optional(FLAG),
  cleaner: optional(FUNCTION),
  rawSql: optional(FLAG),
};

export function subscriberFor(
  pattern: EventPattern,
  listener: Subscriber['listener'],
  { cleaner, stack = cleaner !== undefined, rawSql }: SubscribeOptions,
): Subscriber {
  const description = `The listener of ${typeof pattern === 'string' ? `"${pattern}"` : pattern}`;
  return { pattern, listener, description, stack, cleaner, rawSql };
}

/** Calls `listener` with each event whose name is `pattern`, or matches it, as the event ends. */
export function subscribe<Pattern extends EventPattern>(
  pattern: Pattern,
  listener: Listener<Pattern>,
  options: SubscribeOptions = {},
): Subscription {
  checkOptions('subscribe', { pattern, listener }, { pattern: PATTERN, listener: FUNCTION });
  checkOptions('subscribe', options, SUBSCRIBE_OPTIONS);
  return listen(subscriberFor(pattern, listener, options));
}

/** Subscribes to what a sync or async block does, until it has ended. Returns its result or throws its error. */
export function withSubscription<Pattern extends EventPattern, Result>(
  pattern: Pattern,
  listener: Listener<Pattern>,
  block: () => Result,
  options: ScopedOptions = {},
): Timed<Result> {
  const checks = { pattern: PATTERN, listener: FUNCTION, block: FUNCTION };
  checkOptions('withSubscription', { pattern, listener, block }, checks);
  checkOptions('withSubscription', options, { ...SUBSCRIBE_OPTIONS, everywhere: optional(FLAG) });
  const key = Symbol('acme-otel subscription');
  const within = options.everywhere ? undefined : key;
  const { unsubscribe } = listen({ ...subscriberFor(pattern, listener, options), within });
  return withContext(activeContext().setValue(key, true), () => whenSettled(block, unsubscribe, unsubscribe));
}
