import { demandCallSites } from '@acme/call-sites';
import { observe } from '@acme/core';
import { builtInEvents } from './built-in-events.ts';
import { BUILT_IN_NAMES } from './event.ts';
import { ensureContext, ensureInstrumented } from './start-spans.ts';
import { addSubscriber, matches, type Subscriber } from './subscribers.ts';

export interface Subscription {
  readonly subscribed: boolean;
  /** Calling it again is harmless. */
  unsubscribe(): void;
}

let builtInDemands = 0;
let stopObserving: (() => void) | undefined;

/** The processor has our observer only while somebody listens to a built-in event. */
function demandBuiltInEvents(): () => void {
  ensureInstrumented();
  if (builtInDemands++ === 0) stopObserving = observe(builtInEvents());
  return () => {
    if (--builtInDemands === 0) stopObserving?.();
  };
}

/** Adds a subscriber, and turns on what it needs and no more. */
export function listen(subscriber: Subscriber): Subscription {
  const { pattern, stack = false, exactCallSites } = subscriber;
  ensureContext();
  const releases = [addSubscriber(subscriber)];
  if (BUILT_IN_NAMES.some((name) => matches(pattern, name))) releases.push(demandBuiltInEvents());
  if ((stack || exactCallSites) && matches(pattern, 'sql')) releases.push(demandCallSites({ stacks: stack }));
  return {
    get subscribed() {
      return releases.length > 0;
    },
    unsubscribe() {
      for (const release of releases.splice(0)) release();
    },
  };
}
