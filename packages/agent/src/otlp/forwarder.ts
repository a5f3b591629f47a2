import { createRequire } from 'node:module';
import { type Linked, RECORD, recordOf, scopeAround, untraced, warn, warnOfBug } from '@acme/core';
import { type TracerProvider, trace } from '@opentelemetry/api';
import type { tracing } from '@opentelemetry/sdk-node';
import type { Flushable } from '../exit/flushable.ts';
import { flushAtExit } from '../exit/flushables.ts';
import type { Settings } from '../settings/settings.ts';
import { within } from '../timers.ts';
import { maskSpan } from './mask-span.ts';
import { recordAllSampler } from './sampler.ts';

/** The exporter holds the process open while it tries, and an exit may meet two exports in a row. */
const EXPORT_TIMEOUT_MS = 900;
const MAX_QUEUED_SPANS = 16_384;

const load = createRequire(import.meta.url);

function createExporter(url: string): tracing.SpanExporter {
  const { env } = process;
  const protocol = (env.OTEL_EXPORTER_OTLP_TRACES_PROTOCOL ?? env.OTEL_EXPORTER_OTLP_PROTOCOL)?.trim();
  if (protocol === 'grpc')
    warn(
      'otlp-grpc',
      'OTEL_EXPORTER_OTLP_PROTOCOL must be http/protobuf or http/json. Spans are sent as http/protobuf.',
    );
  const { OTLPTraceExporter }: typeof import('@opentelemetry/exporter-trace-otlp-proto') =
    protocol === 'http/json'
      ? load('@opentelemetry/exporter-trace-otlp-http')
      : load('@opentelemetry/exporter-trace-otlp-proto');
  const hasOwnTimeout = env.OTEL_EXPORTER_OTLP_TRACES_TIMEOUT ?? env.OTEL_EXPORTER_OTLP_TIMEOUT;
  const exporter = new OTLPTraceExporter(hasOwnTimeout ? { url } : { url, timeoutMillis: EXPORT_TIMEOUT_MS });
  return {
    export: (spans, done) =>
      untraced(() =>
        exporter.export(spans, (result) => {
          if (result.error) {
            const cause = Reflect.get(result.error, 'code') ?? 'no answer in time';
            warn(
              'otlp',
              `Spans could not be sent to ${url} (${cause}). Check OTEL_EXPORTER_OTLP_ENDPOINT and OTEL_EXPORTER_OTLP_TIMEOUT. The store is not affected.`,
            );
          }
          done(result);
        }),
      ),
    forceFlush: () => exporter.forceFlush(),
    shutdown: () => exporter.shutdown(),
  };
}

/** Makes spans with OpenTelemetry's SDK, which is loaded only for this, and sends masked copies over OTLP. */
export class Forwarder implements Flushable {
  readonly provider: TracerProvider;
  isDirty = false;
  readonly #exporter: tracing.SpanExporter;
  readonly #batches: tracing.SpanProcessor;
  #release: (() => void) | undefined;
  #isStopped = false;

  constructor(url: string, settings: Settings) {
    const sdk: typeof import('@opentelemetry/sdk-node') = load('@opentelemetry/sdk-node');
    const resource = sdk.resources.resourceFromAttributes({
      ...settings.resourceAttributes,
      'service.name': settings.service,
      'service.version': settings.version,
      'deployment.environment.name': settings.env,
      'host.name': settings.host,
    });
    this.#exporter = createExporter(url);
    const queue = process.env.OTEL_BSP_MAX_QUEUE_SIZE ? {} : { maxQueueSize: MAX_QUEUED_SPANS };
    this.#batches = new sdk.tracing.BatchSpanProcessor(this.#exporter, queue);
    this.provider = new sdk.tracing.BasicTracerProvider({
      resource: sdk.resources.defaultResource().merge(resource),
      sampler: recordAllSampler(sdk.tracing),
      // A cut in the SQL text would change its fingerprint.
      spanLimits: { attributeValueLengthLimit: Number.POSITIVE_INFINITY },
      spanProcessors: [
        {
          onStart(span: Linked, context) {
            span[RECORD] = recordOf(trace.getSpan(context));
          },
          onEnd: (span) => this.#forward(span),
          forceFlush: () => this.flush(EXPORT_TIMEOUT_MS),
          shutdown: async () => this.stop(),
        },
      ],
    });
  }

  async flush(timeoutMs: number): Promise<void> {
    this.isDirty = false;
    await within(
      timeoutMs,
      untraced(() => this.#batches.forceFlush().then(() => this.#exporter.forceFlush?.())),
    );
  }

  /** OTLP has no spool. */
  flushSync(): void {}

  /** Spans are still made and recorded. */
  stop(): void {
    this.#isStopped = true;
    this.#release?.();
  }

  #forward(span: tracing.ReadableSpan): void {
    if (this.#isStopped || scopeAround(span)?.ignored) return;
    try {
      this.#release ??= flushAtExit(this);
      this.isDirty = true;
      untraced(() => this.#batches.onEnd(maskSpan(span)));
    } catch (error) {
      warnOfBug('forwarding a span', error);
    }
  }
}
