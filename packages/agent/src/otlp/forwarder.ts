import { createRequire } from 'node:module';
import { type Linked, RECORD, recordOf, scopeAround, untraced, warn, warnOfBug } from '@acme/core';
import { unseenByTracers } from '@acme/instrumentation';
import { type TracerProvider, trace } from '@opentelemetry/api';
import type { tracing } from '@opentelemetry/sdk-node';
import type { Flushable } from '../exit/flushable.ts';
import { flushAtExit } from '../exit/flushables.ts';
import type { Settings } from '../settings/settings.ts';
import { within } from '../timers.ts';
import { maskSpan } from './mask-span.ts';
import { recordAllSampler } from './sampler.ts';
import { standardCount, standardVariable } from './standard-variables.ts';

/** The exporter holds the process open while it tries, and an exit may meet two exports in a row. */
const EXPORT_TIMEOUT_MS = 900;
/** A timeout of 0 means none. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;
const MAX_QUEUED_SPANS = 16_384;

const load = createRequire(import.meta.url);

function createExporter(url: string): tracing.SpanExporter {
  const protocol =
    standardVariable('OTEL_EXPORTER_OTLP_TRACES_PROTOCOL') ?? standardVariable('OTEL_EXPORTER_OTLP_PROTOCOL');
  const { OTLPTraceExporter }: typeof import('@opentelemetry/exporter-trace-otlp-proto') =
    protocol?.toLowerCase() === 'http/json'
      ? load('@opentelemetry/exporter-trace-otlp-http')
      : load('@opentelemetry/exporter-trace-otlp-proto');
  const timeoutMs = standardCount('OTEL_EXPORTER_OTLP_TRACES_TIMEOUT', 'OTEL_EXPORTER_OTLP_TIMEOUT');
  const timeoutMillis = timeoutMs === 0 ? NO_TIMEOUT_MS : (timeoutMs ?? EXPORT_TIMEOUT_MS);
  const exporter = new OTLPTraceExporter({ url, timeoutMillis });
  return {
    export: (spans, done) =>
      unseenByTracers(() =>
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
  readonly #maxLength = standardCount(
    'OTEL_SPAN_ATTRIBUTE_VALUE_LENGTH_LIMIT',
    'OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT',
  );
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
    this.#batches = new sdk.tracing.BatchSpanProcessor(this.#exporter, {
      maxQueueSize: standardCount('OTEL_BSP_MAX_QUEUE_SIZE') || MAX_QUEUED_SPANS,
    });
    this.provider = new sdk.tracing.BasicTracerProvider({
      resource: sdk.resources.defaultResource().merge(resource),
      sampler: recordAllSampler(sdk.tracing),
      spanLimits: {
        // Values are cut after masking: SQL that was cut before would be read as another statement.
        attributeValueLengthLimit: Number.POSITIVE_INFINITY,
        // The SDK knows these two by other names than the specification's.
        attributePerEventCountLimit: standardCount(
          'OTEL_EVENT_ATTRIBUTE_COUNT_LIMIT',
          'OTEL_ATTRIBUTE_COUNT_LIMIT',
        ),
        attributePerLinkCountLimit: standardCount(
          'OTEL_LINK_ATTRIBUTE_COUNT_LIMIT',
          'OTEL_ATTRIBUTE_COUNT_LIMIT',
        ),
      },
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
      untraced(() => this.#batches.onEnd(maskSpan(span, this.#maxLength)));
    } catch (error) {
      warnOfBug('forwarding a span', error);
    }
  }
}
