import { activeContext, withContext } from '@acme/core';
import { createContextKey, type TextMapPropagator } from '@opentelemetry/api';
import { propagator } from './propagator.ts';

const NO_INJECTION = createContextKey('acme-otel no injection');

/** Runs `fn` where OpenTelemetry's API writes no trace headers, as in an app with no monitor. */
export function withoutInjection<Result>(fn: () => Result): Result {
  return withContext(activeContext().setValue(NO_INJECTION, true), fn);
}

/** What the app and its libraries get from OpenTelemetry's globals. */
export const apiPropagator: TextMapPropagator = {
  ...propagator,
  inject(context, carrier, setter) {
    if (!context.getValue(NO_INJECTION)) propagator.inject(context, carrier, setter);
  },
};
