import { warn } from '@acme/core';
import {
  areGlobalsForeign,
  onFileLoaded,
  onRegistration,
  releaseGlobals,
  takeGlobals,
  wasRegistrationRefused,
} from '@acme/instrumentation';
import type { TracerProvider } from '@opentelemetry/api';
import { queueMicrotask } from '../timers.ts';

const SDK_PACKAGE = /^@opentelemetry\/(?:sdk-node|sdk-trace(?:-base|-node)?)$/;

/** Holds OpenTelemetry's globals for as long as the app has no SDK of its own, which then gets them. */
export function shareGlobals(provider: TracerProvider, onOwnSdk: () => void): void {
  const check = (): void => {
    if (wasRegistrationRefused()) {
      warn(
        'own-sdk-refused',
        "The app's own OpenTelemetry SDK could not register, because it is bundled with another version of @opentelemetry/api. Drop the flag and add PerformanceSpanProcessor from @acme/otel-register/sdk to it.",
      );
    }
    if (!areGlobalsForeign()) return;
    onOwnSdk();
    warn(
      'own-sdk',
      'This app has its own OpenTelemetry SDK. It keeps working, and we record beside it with spans of our own. To record from its spans, drop the flag and add PerformanceSpanProcessor from @acme/otel-register/sdk to it.',
    );
  };
  if (areGlobalsForeign()) {
    check();
    return;
  }
  takeGlobals(provider);
  // As early as this, so that tracers which the app gets before it starts its SDK are that SDK's.
  onFileLoaded(({ folder }) => {
    if (SDK_PACKAGE.test(folder)) releaseGlobals();
  });
  onRegistration(() => {
    releaseGlobals();
    queueMicrotask(check);
  });
}
