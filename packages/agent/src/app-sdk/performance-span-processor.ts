import { considerProbe, noteAppSdkStep, settleAppSdkStep } from '@acme/call-sites';
import { fromEpochMs, recordOf, scopeAround } from '@acme/core';
import { type Context, type Span, trace } from '@opentelemetry/api';
import { flush } from '../exit/flushables.ts';
import type { Options } from '../settings/settings.ts';
import { type TimedSpan, toMs } from './read-span.ts';
import { readEnd, readStart } from './span-reader.ts';
import { type ResourceSpan, StockRecording } from './stock-recording.ts';

const isWritable = (span: object): span is Span => 'setAttribute' in span;

/**
 * A `SpanProcessor` for an app that has its own OpenTelemetry SDK. It makes our measurements from that SDK's
 * spans, call sites included, and changes none of them. It throws on a wrong setting.
 */
export class PerformanceSpanProcessor {
  readonly #recording: StockRecording;

  constructor(options?: Options) {
    this.#recording = new StockRecording('PerformanceSpanProcessor', options);
  }

  onStart(span: TimedSpan & ResourceSpan, parentContext: Context): void {
    const recorder = this.#recording.recorderFor(span);
    if (!recorder) return;
    const startMs = fromEpochMs(toMs(span.startTime));
    const record = readStart(recorder, span, trace.getSpan(parentContext), parentContext, startMs);
    // So that `setRoute` names the SDK's span too.
    if (record?.kind === 'request' && isWritable(span)) record.sdkSpan = span;
    // Any span may be the one that names the route.
    considerProbe(scopeAround(span));
    if (record?.kind === 'sql') noteAppSdkStep(record);
  }

  onEnd(span: TimedSpan): void {
    const endMs = (recordOf(span)?.startMs ?? 0) + toMs(span.duration);
    readEnd(span, endMs, (record) => record.kind === 'sql' && settleAppSdkStep(record));
  }

  forceFlush(): Promise<void> {
    return flush();
  }

  shutdown(): Promise<void> {
    return this.#recording.shutdown();
  }
}
