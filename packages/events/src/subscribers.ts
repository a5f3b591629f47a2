import { activeContext, RECORD, untraced, withContext } from '@acme/core';
import { isThenable } from '@acme/instrumentation';
import { type Context, createContextKey, INVALID_SPAN_CONTEXT, trace } from '@opentelemetry/api';
import type { EventPattern } from './event.ts';
import { reportFailure } from './listener-failure.ts';
import { eventOf, type Occurrence } from './occurrence.ts';
import { type StackCleaner, stackLines } from './stack-lines.ts';

export interface Subscriber {
  readonly pattern: EventPattern;
  /** Takes the type of event that goes with the pattern. */
  readonly listener: (event: never, log: never) => unknown;
  /** The listener's second argument. */
  readonly log?: unknown;
  /** Names it when it fails. */
  readonly description: string;
  readonly stack?: boolean | undefined;
  readonly cleaner?: StackCleaner | undefined;
  readonly rawSql?: boolean | undefined;
  /** Look up each query's line, where the monitor would go by what it remembers. */
  readonly exactCallSites?: boolean | undefined;
  /** It hears only what began in a context that has this key. */
  readonly within?: symbol | undefined;
}

const LISTENING = createContextKey('acme-otel listeners that led here');

const subscribers = new Set<Subscriber>();
const failed = new WeakSet<Subscriber>();
/** On the stack now. This holds where no context manager does. */
const running = new Set<Subscriber>();
const NOBODY: readonly Subscriber[] = [];

export function addSubscriber(subscriber: Subscriber): () => void {
  subscribers.add(subscriber);
  return () => subscribers.delete(subscriber);
}

export function matches(pattern: EventPattern, name: string): boolean {
  // Unlike `test`, `search` carries no state from one call to the next on a global RegExp.
  return typeof pattern === 'string' ? pattern === name : name.search(pattern) >= 0;
}

function listenersBehind(context: Context | undefined): readonly Subscriber[] {
  const chain = context?.getValue(LISTENING);
  return Array.isArray(chain) ? chain : NOBODY;
}

/** Who hears of `name`, in the order they subscribed. Nobody hears of what its own listener caused. */
export function audienceOf(name: string, context: Context | undefined): readonly Subscriber[] {
  if (subscribers.size === 0) return NOBODY;
  const behind = listenersBehind(context);
  return [...subscribers].filter(
    (each) =>
      matches(each.pattern, name) &&
      !behind.includes(each) &&
      (!each.within || context?.getValue(each.within) === true),
  );
}

/** Calls the listeners, unrecorded. `payloadFor` gives each one's payload. It never throws. */
export function publish(
  audience: readonly Subscriber[],
  occurrence: Occurrence,
  payloadFor: (subscriber: Subscriber) => object = () => occurrence.payload,
): void {
  const { scope, context } = occurrence;
  // Lets `currentRequest()` answer in a listener, and so in a logger's mixin.
  const ids = scope?.spanContext() ?? INVALID_SPAN_CONTEXT;
  const request = Object.assign(trace.wrapSpanContext(ids), { [RECORD]: scope });
  const unrecorded = trace.setSpan(untraced(activeContext), request);
  for (const subscriber of audience) {
    if (!subscribers.has(subscriber) || running.has(subscriber)) continue;
    withContext(unrecorded.setValue(LISTENING, [...listenersBehind(context), subscriber]), () =>
      call(subscriber, occurrence, payloadFor(subscriber)),
    );
  }
}

function call(subscriber: Subscriber, occurrence: Occurrence, payload: object): void {
  const { listener, log, stack, cleaner, description } = subscriber;
  const fail = (error: unknown): void => {
    if (!failed.has(subscriber))
      reportFailure(description, Function.prototype.toString.call(listener), error);
    failed.add(subscriber);
  };
  running.add(subscriber);
  try {
    const plain = eventOf(occurrence, payload);
    const event = stack ? { ...plain, stack: stackLines(occurrence, cleaner) } : plain;
    const result: unknown = Reflect.apply(listener, undefined, log ? [event, log] : [event]);
    if (isThenable(result)) Promise.resolve(result).catch(fail);
  } catch (error) {
    fail(error);
  } finally {
    running.delete(subscriber);
  }
}
