import { withOrigin } from '@acme/call-sites';
import { HttpCallSpan, knownMethod, nowMs } from '@acme/core';
import { type Context, defaultTextMapSetter, propagation, trace } from '@opentelemetry/api';
import { areGlobalsForeign } from '../tracing/globals.ts';
import { isVendorTracerRunning } from '../tracing/other-tracers.ts';
import { isHostChosen, isPropagationW3c, propagator } from '../tracing/propagator.ts';
import type { Target } from './target.ts';

// Baggage is the client's text, and some formats make a header's name of it.
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t -~]*$/;

/** One outgoing request, from its start to the last byte of its response. */
export class OutgoingCall extends HttpCallSpan {
  #headMs: number | undefined;

  constructor(rawMethod: unknown, { host, port }: Target, context: Context) {
    super(knownMethod(rawMethod), host, port, context);
    withOrigin(this).begin();
  }

  /** The trace headers to add. `has` says whether the app has set one itself. */
  headersToAdd(context: Context, has: (name: string) => boolean): [string, string][] {
    // Another tracer adds its own, possibly after us.
    const isWanted = isHostChosen(this.host, this.port) ?? !isVendorTracerRunning();
    if (!isWanted || areGlobalsForeign() || has('traceparent')) return [];
    const { traceId, spanId, traceFlags, traceState } = this.spanContext();
    // The usual case needs no propagator, which is slow to load.
    if (isPropagationW3c() && !traceState && !propagation.getBaggage(context))
      return [['traceparent', `00-${traceId}-${spanId}-0${traceFlags & 1}`]];
    const headers: Record<string, string> = {};
    propagator.inject(trace.setSpan(context, this), headers, defaultTextMapSetter);
    return Object.entries(headers).filter(
      ([name, value]) => HEADER_NAME.test(name) && HEADER_VALUE.test(value) && !has(name.toLowerCase()),
    );
  }

  get isAnswered(): boolean {
    return this.#headMs !== undefined;
  }

  /** As in OpenTelemetry's conventions, a client's call fails with any status from 400. */
  answer(status: number): void {
    if (this.ended) return;
    this.#headMs = nowMs() - this.startMs;
    this.status = status;
    this.failed = status >= 400;
    if (this.failed) this.errorType = String(status);
  }

  /** The app did not want the body, so it waited for the head alone. */
  abandon(): void {
    if (!this.ended) this.busyMs = this.#headMs;
    this.end();
  }
}

/** A header's value in a list of names and values, flat or in pairs. `name` is in lower case. */
export function headerIn(list: readonly unknown[], name: string): unknown {
  const flat = Array.isArray(list[0]) ? list.flat() : list;
  for (let index = 0; index < flat.length; index += 2) {
    if (String(flat[index]).toLowerCase() === name) return flat[index + 1];
  }
  return undefined;
}
