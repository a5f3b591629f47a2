import { contextManager, LeanSpan } from '@acme/core';
import {
  type Context,
  type Span,
  type SpanOptions,
  type Tracer,
  type TracerProvider,
  trace,
} from '@opentelemetry/api';

class LeanTracer implements Tracer {
  startSpan(_name: string, options?: SpanOptions, context: Context = contextManager.active()): Span {
    return new LeanSpan().under(trace.getSpan(context), options?.root);
  }

  startActiveSpan<F extends (span: Span) => ReturnType<F>>(
    name: string,
    ...rest: [F] | [SpanOptions, F] | [SpanOptions, Context, F]
  ): ReturnType<F> {
    const context = (rest.length === 3 ? rest[1] : undefined) ?? contextManager.active();
    const span = this.startSpan(name, rest.length === 1 ? undefined : rest[0], context);
    const fn = rest.length === 1 ? rest[0] : rest.length === 2 ? rest[1] : rest[2];
    return contextManager.with(trace.setSpan(context, span), () => fn(span));
  }
}

/** For the spans that the app makes while none is exported. They only pass the context on. */
export const leanTracerProvider: TracerProvider = { getTracer: () => new LeanTracer() };
