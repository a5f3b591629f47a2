// Next.js takes any tracer in OpenTelemetry's globals for the app's wish to trace. It then adds trace headers to
// requests and tags to pages, writes on the server's span, and after a proxy starts again from an empty context.
import { isScope } from '@acme/core';
import { trace } from '@opentelemetry/api';
import { wrapMethod } from '../loading/wrap-method.ts';
import { areGlobalsForeign } from '../tracing/globals.ts';
import { leanTracerProvider } from '../tracing/lean-tracer.ts';

type Tracer = Record<string, ((this: Tracer) => unknown) | undefined>;

export function patchTracer({ getTracer }: { getTracer(): object }): void {
  const tracer: Tracer = Object.getPrototypeOf(getTracer());
  // Each version of Next.js has only some of these.
  const amend = (method: string, change: (result: unknown) => unknown): void => {
    if (!tracer[method]) return;
    wrapMethod(
      tracer,
      method,
      (original) =>
        function () {
          const result = original.call(this);
          return areGlobalsForeign() ? result : change(result);
        },
    );
  };
  // Its spans are still wanted when they are sent on over OTLP.
  amend(
    'isOpenTelemetryEnabled',
    (isEnabled) => isEnabled && trace.getTracerProvider() !== leanTracerProvider,
  );
  amend('getActiveScopeSpan', (span) => (isScope(span) ? undefined : span));
  amend('getTraceContextHeaders', () => undefined);
  amend('getTracePropagationData', () => []);
}
