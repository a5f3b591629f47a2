import {
  type Attributes,
  type AttributeValue,
  isSpanContextValid,
  type Link,
  type Span,
  type SpanContext,
  type SpanStatus,
  SpanStatusCode,
  TraceFlags,
} from '@opentelemetry/api';

/** A property and not a WeakMap, which costs the garbage collector several times as much. */
export const RECORD: unique symbol = Symbol('acme-otel.record');

/** Any span, ours or an SDK's, that leads to what it is recorded as, or else to its nearest recorded ancestor. */
export interface Linked {
  spanContext(): SpanContext;
  [RECORD]?: LeanSpan | undefined;
}

/** What the spans of one trace share. A span does not hold its parent, or a polling loop would hold them all. */
type Trace = Omit<SpanContext, 'spanId' | 'traceId'> & { traceId: string | undefined };

function traceOf(parent: Linked | undefined): Trace {
  const ids = parent?.spanContext();
  return ids && isSpanContextValid(ids) ? ids : { traceId: undefined, traceFlags: TraceFlags.SAMPLED };
}

// Taken at load: Next.js replaces it, and aborts a prerender that calls it.
const { random } = Math;

function randomHex(characters: number): string {
  const bytes = Buffer.allocUnsafe(characters / 2);
  for (let offset = 0; offset < bytes.length; offset += 4)
    bytes.writeUInt32BE((random() * 2 ** 32) >>> 0, offset);
  return bytes.toString('hex');
}

/** An OpenTelemetry span that makes its ids when asked, and keeps attributes only if an SDK will export them. */
export class LeanSpan implements Span {
  [RECORD]: LeanSpan | undefined = undefined;
  ended = false;
  failed = false;
  ids: SpanContext | undefined;
  /** What an SDK sees in this span's place. */
  sdkSpan: Span | undefined;
  private trace: Trace | undefined;

  under(parent: Linked | undefined, startsTrace = false): this {
    this[RECORD] = parent?.[RECORD];
    const shared = parent instanceof LeanSpan && !parent.ids && parent.trace;
    this.trace = startsTrace ? traceOf(undefined) : shared || traceOf(parent);
    return this;
  }

  spanContext(): SpanContext {
    if (this.ids) return this.ids;
    const trace = this.trace ?? traceOf(undefined);
    trace.traceId ??= randomHex(32);
    const { traceId, traceFlags, traceState } = trace;
    this.ids = { traceId, spanId: randomHex(16), traceFlags, traceState };
    return this.ids;
  }

  setAttribute(key: string, value: AttributeValue): this {
    this.sdkSpan?.setAttribute(key, value);
    return this;
  }

  setAttributes(attributes: Attributes): this {
    for (const [key, value] of Object.entries(attributes))
      if (value !== undefined) this.setAttribute(key, value);
    return this;
  }

  setStatus({ code }: SpanStatus): this {
    if (!this.ended) this.failed = code === SpanStatusCode.ERROR;
    this.sdkSpan?.setStatus({ code });
    return this;
  }

  updateName(name: string): this {
    this.sdkSpan?.updateName(name);
    return this;
  }

  addEvent(...event: Parameters<Span['addEvent']>): this {
    this.sdkSpan?.addEvent(...event);
    return this;
  }

  addLink(link: Link): this {
    return this.addLinks([link]);
  }

  addLinks(links: Link[]): this {
    this.sdkSpan?.addLinks(links);
    return this;
  }

  recordException(...exception: Parameters<Span['recordException']>): void {
    this.sdkSpan?.recordException(...exception);
  }

  isRecording(): boolean {
    return !this.ended;
  }

  end(): void {
    this.ended = true;
  }
}
