import type { SpanKind as StoredKind } from '@acme/schema';
import {
  type Attributes,
  type AttributeValue,
  type Context,
  type SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from '@opentelemetry/api';
import { nowMs } from '../clock.ts';
import { isUntraced } from '../context.ts';
import { errorTypeOf, wellFormedErrorType } from '../error-type.ts';
import { warnOfBug } from '../warn.ts';
import { LeanSpan, RECORD } from './lean-span.ts';

/** The instrumentation scope of the spans that this package makes. */
export const TRACER_NAME = '@acme/otel-register';

export interface SpanRecorder {
  onStart(span: RecordedSpan): void;
  onEnd(span: RecordedSpan): void;
}

export interface Destination {
  readonly recorder?: SpanRecorder | undefined;
  /** The SDK that is to see the span, if any. */
  readonly tracerFor?: ((span: RecordedSpan) => Pick<Tracer, 'startSpan'> | undefined) | undefined;
}

/** An app's own SDK instruments the libraries itself, and gets only what it could not know of. */
export const APP_SDK: Destination = {
  tracerFor: ({ kind }) =>
    kind === 'job' || kind === 'view' || kind === 'custom' ? trace.getTracer(TRACER_NAME) : undefined,
};

let findDestination = (): Destination => APP_SDK;

/** `find` is asked as each span starts. */
export function sendSpansTo(find: () => Destination): void {
  findDestination = find;
}

export const currentDestination = (): Destination => findDestination();

/** A request, job, query or operation: the span is the record. None of its methods throws. */
export abstract class RecordedSpan extends LeanSpan {
  abstract readonly kind: StoredKind;
  startMs = 0;
  endMs = 0;
  durationMs = 0;
  /** False when it is read from an exported span, after the fact. */
  isLive = true;
  /** The class and code of its error. */
  errorType: string | undefined;
  /** Until it has ended: a message may hold values. */
  error: unknown;
  /** Hidden, or a deep dump of a request would lead to every other. */
  #recorder: SpanRecorder | undefined;

  /** The span in OpenTelemetry's conventions. It holds no value of the app's. */
  abstract describe(): { name: string; kind: SpanKind; attributes: Attributes };

  start(context: Context): this {
    return this.under(trace.getSpan(context)).open(context);
  }

  /** Starts it where `under` has put it. */
  protected open(context: Context): this {
    this.startMs = nowMs();
    if (isUntraced(context)) return this;
    try {
      const { recorder, tracerFor } = findDestination();
      const tracer = tracerFor?.(this);
      if (tracer) this.showTo(tracer, context);
      if (recorder) this.recordWith(recorder);
    } catch (error) {
      warnOfBug('starting a span', error);
    }
    return this;
  }

  recordWith(recorder: SpanRecorder): void {
    this.#recorder = recorder;
    this[RECORD] = this;
    if (this.sdkSpan) Object.assign(this.sdkSpan, { [RECORD]: this });
    recorder.onStart(this);
  }

  override setAttribute(key: string, value: AttributeValue): this {
    if (key === 'error.type' && !this.ended) this.errorType = wellFormedErrorType(value);
    return super.setAttribute(key, value);
  }

  /** Notes an error without failing the span: a request fails by its status. */
  noteError(error: unknown): void {
    if (this.ended) return;
    this.errorType = errorTypeOf(error);
    this.error = error;
    // Under an app's own SDK the record is the one that was read from the SDK's span.
    const record = this[RECORD];
    if (record instanceof RecordedSpan && this.ids && record.ids === this.ids) record.error = error;
  }

  fail(error: unknown): void {
    if (this.ended) return;
    this.noteError(error);
    this.failed = true;
    this.end();
  }

  /** Later calls do nothing, however often a library reports the end. */
  override end(): void {
    if (this.ended || this.startMs === 0) return;
    const { sdkSpan, errorType } = this;
    this.finish(nowMs());
    if (!sdkSpan?.isRecording()) return;
    sdkSpan.setAttributes({ ...this.describe().attributes, 'error.type': errorType });
    if (this.failed) sdkSpan.setStatus({ code: SpanStatusCode.ERROR });
    sdkSpan.end();
  }

  /** Hands it to the recorder, and lets go of what a context must not keep alive. */
  finish(endMs: number): void {
    this.ended = true;
    this.endMs = endMs;
    this.durationMs = endMs - this.startMs;
    this.settle();
    try {
      this.#recorder?.onEnd(this);
    } catch (error) {
      warnOfBug('recording a span', error);
    }
    this.empty();
  }

  protected settle(): void {
    this.errorType = this.failed ? (this.errorType ?? 'Error') : undefined;
  }

  protected empty(): void {
    this.error = undefined;
    this.sdkSpan = undefined;
  }

  private showTo(tracer: Pick<Tracer, 'startSpan'>, context: Context): void {
    const { name, ...options } = this.describe();
    this.sdkSpan = tracer.startSpan(name, options, context);
    this.ids = this.sdkSpan.spanContext();
    this[RECORD] = Reflect.get(this.sdkSpan, RECORD);
  }
}
