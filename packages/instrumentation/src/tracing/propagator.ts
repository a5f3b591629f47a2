import type { IncomingHttpHeaders } from 'node:http';
import { createRequire } from 'node:module';
import { matchesAny, type Pattern } from '@acme/core';
import type { TextMapPropagator } from '@opentelemetry/api';

const core = (): typeof import('@opentelemetry/core') =>
  createRequire(import.meta.url)('@opentelemetry/core');

function b3(encoding: 'SINGLE_HEADER' | 'MULTI_HEADER'): TextMapPropagator {
  const { B3Propagator, B3InjectEncoding }: typeof import('@opentelemetry/propagator-b3') = createRequire(
    import.meta.url,
  )('@opentelemetry/propagator-b3');
  return new B3Propagator({ injectEncoding: B3InjectEncoding[encoding] });
}

function jaeger(): TextMapPropagator {
  const { JaegerPropagator }: typeof import('@opentelemetry/propagator-jaeger') = createRequire(
    import.meta.url,
  )('@opentelemetry/propagator-jaeger');
  return new JaegerPropagator();
}

/** By their names in `OTEL_PROPAGATORS`. A request with none of its `headers` has nothing for a format to read. */
const FORMATS: Readonly<Record<string, { headers: string[]; create(): TextMapPropagator }>> = {
  tracecontext: { headers: ['traceparent'], create: () => new (core().W3CTraceContextPropagator)() },
  baggage: { headers: ['baggage'], create: () => new (core().W3CBaggagePropagator)() },
  b3: { headers: ['b3', 'x-b3-traceid'], create: () => b3('SINGLE_HEADER') },
  b3multi: { headers: ['b3', 'x-b3-traceid'], create: () => b3('MULTI_HEADER') },
  jaeger: { headers: ['uber-trace-id'], create: jaeger },
};
const W3C = ['tracecontext', 'baggage'];

export const PROPAGATOR_NAMES: readonly string[] = Object.keys(FORMATS);

let formats: readonly string[] = W3C;
let isW3c = true;
let hosts: readonly Pattern[] | undefined;
let loaded: TextMapPropagator | undefined;

/** Without `names` the formats are W3C's, and without `propagateTo` every host gets them. */
export function setPropagation(
  names: readonly string[] | undefined,
  propagateTo: readonly Pattern[] | undefined,
): void {
  formats = names ?? W3C;
  isW3c = formats.length === W3C.length && W3C.every((name) => formats.includes(name));
  hosts = propagateTo;
  loaded = undefined;
}

export const isPropagationW3c = (): boolean => isW3c;

export function hasPropagatedHeaders(headers: IncomingHttpHeaders): boolean {
  if (isW3c) return headers.traceparent !== undefined || headers.baggage !== undefined;
  return formats.some((name) => FORMATS[name]?.headers.some((header) => headers[header] !== undefined));
}

/** Undefined where the user has named no hosts. */
export function isHostChosen(host: string, port: number | undefined): boolean | undefined {
  return (
    hosts && (matchesAny(hosts, host.toLowerCase()) || matchesAny(hosts, `${host.toLowerCase()}:${port}`))
  );
}

function chosen(): TextMapPropagator {
  loaded ??= new (core().CompositePropagator)({
    propagators: formats.flatMap((name) => FORMATS[name]?.create() ?? []),
  });
  return loaded;
}

/** The chosen formats, loaded when the first such header is read or written. */
export const propagator: TextMapPropagator = {
  inject: (context, carrier, setter) => chosen().inject(context, carrier, setter),
  extract: (context, carrier, getter) => chosen().extract(context, carrier, getter),
  fields: () => chosen().fields(),
};
