import type { Attributes, HrTime, SpanContext, SpanKind, SpanStatus } from '@opentelemetry/api';

/** The part of an SDK's span that we read. Spans of SDK 1.x, 2.x and 3.x all have it. */
export interface ReadSpan {
  readonly name: string;
  readonly kind: SpanKind;
  readonly attributes: Attributes;
  readonly status: SpanStatus;
  readonly events?: readonly { readonly name: string; readonly attributes?: Attributes }[];
  spanContext(): SpanContext;
}

/** A span from an app's own SDK, which keeps its own time. */
export interface TimedSpan extends ReadSpan {
  readonly startTime: HrTime;
  readonly duration: HrTime;
  readonly parentSpanContext?: SpanContext | undefined;
}

export function toMs([seconds, nanoseconds]: HrTime): number {
  return seconds * 1000 + nanoseconds / 1e6;
}
