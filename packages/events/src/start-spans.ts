// Observers need spans also where no monitor has been started.
import { APP_SDK, contextManager, type Destination, sendSpansTo, useContexts } from '@acme/core';
import { areGlobalsForeign, instrumentLibraries } from '@acme/instrumentation';
import { DEFAULT_RULES, Recorder } from '@acme/processor';
import { context } from '@opentelemetry/api';

let spansComeFrom: 'libraries' | 'app-sdk' | undefined;
let forObservers: Destination | undefined;

function observersAlone(): Destination {
  // Observers need a request's totals and findings too. The points are never taken.
  const discard = (): void => {};
  forObservers ??= {
    recorder: new Recorder({ commonTags: {}, rules: DEFAULT_RULES, onActivity: discard, onSample: discard }),
  };
  return forObservers;
}

/** Patches the libraries, and sends their spans to what `find` gives from now on. */
export function instrumentWith(find: () => Destination): void {
  spansComeFrom = 'libraries';
  useContexts(contextManager);
  sendSpansTo(find);
  instrumentLibraries();
}

/** From now on spans reach observers alone, and no store. */
export function instrumentForObservers(): void {
  instrumentWith(observersAlone);
}

export function ensureInstrumented(): void {
  if (!spansComeFrom) instrumentForObservers();
}

/** Makes sure that spans nest and that context follows async work, without patching any library. */
export function ensureContext(): void {
  if (spansComeFrom || areGlobalsForeign()) return;
  useContexts(contextManager);
  sendSpansTo(observersAlone);
}

/** Patches cannot be undone, so from now on their spans go nowhere, or observers would see all work twice. */
export function leaveSpansToAppSdk(): void {
  spansComeFrom = 'app-sdk';
  useContexts(context);
  sendSpansTo(() => APP_SDK);
}
