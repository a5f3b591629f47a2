// What a span means, in the stable attribute names and in the old ones that stock instrumentation still uses.

import { knownMethod, wellFormedErrorType } from '@acme/core';
import type { SpanKind as StoredKind } from '@acme/schema';
import type { Dialect } from '@acme/sql';
import { type Attributes, type AttributeValue, SpanKind } from '@opentelemetry/api';
import type { ReadSpan } from './read-span.ts';

const DIALECTS = new Map<unknown, Dialect>([
  ['postgresql', 'postgresql'],
  ['cockroachdb', 'postgresql'],
  ['other_sql', 'postgresql'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['sqlite', 'sqlite'],
  ['sqlite3', 'sqlite'],
]);
const CACHES = new Set<unknown>(['redis', 'valkey', 'memcached']);

export function text(value: AttributeValue | undefined): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function number(value: AttributeValue | undefined): number | undefined {
  return typeof value === 'number' && value >= 0 && value < Number.POSITIVE_INFINITY ? value : undefined;
}

const systemOf = (attributes: Attributes): unknown => attributes['db.system.name'] ?? attributes['db.system'];
const rawMethodOf = (attributes: Attributes): unknown =>
  attributes['http.request.method'] ?? attributes['http.method'];

/** What we record the span as, if anything. */
export function kindOf({ kind, attributes }: ReadSpan): StoredKind | undefined {
  if (kind === SpanKind.SERVER) return rawMethodOf(attributes) === undefined ? undefined : 'request';
  if (kind === SpanKind.CONSUMER) return isJob(attributes) ? 'job' : undefined;
  const system = systemOf(attributes);
  if (DIALECTS.has(system)) return 'sql';
  if (CACHES.has(system)) return 'cache';
  if (kind === SpanKind.CLIENT && rawMethodOf(attributes) !== undefined) return 'http';
  const operationKind = attributes['acme.operation.kind'];
  return operationKind === 'view' || operationKind === 'custom' ? operationKind : undefined;
}

function isJob(attributes: Attributes): boolean {
  const operation = attributes['messaging.operation.type'] ?? attributes['messaging.operation'];
  return (
    attributes['acme.job.name'] !== undefined ||
    (queueOf(attributes) !== undefined && operation !== 'receive')
  );
}

export function dialectOf(attributes: Attributes): Dialect | undefined {
  return DIALECTS.get(systemOf(attributes));
}

export function queryTextOf(attributes: Attributes): string | undefined {
  return text(attributes['db.query.text'] ?? attributes['db.statement']);
}

export function methodOf(attributes: Attributes): string {
  return knownMethod(rawMethodOf(attributes));
}

export function httpStatusOf(attributes: Attributes): number | undefined {
  return number(attributes['http.response.status_code'] ?? attributes['http.status_code']);
}

export function pathOf(attributes: Attributes): string | undefined {
  return text(attributes['url.path']) ?? text(attributes['http.target'])?.split('?', 1)[0];
}

export function queueOf(attributes: Attributes): string | undefined {
  return text(attributes['messaging.destination.name'] ?? attributes['messaging.destination']);
}

export function requestIdOf(attributes: Attributes): unknown {
  return (
    attributes['acme.request.id'] ??
    attributes['http.request.header.x-request-id'] ??
    attributes['http.request.header.x_request_id']
  );
}

/** The command alone: stock instrumentation puts keys and values after it. */
export function cacheCommandOf(attributes: Attributes): string | undefined {
  const statement =
    text(attributes['db.operation.name'] ?? attributes['db.operation']) ?? queryTextOf(attributes);
  return statement?.match(/^[a-z][\w.]{0,39}(?=\s|$)/i)?.[0].toUpperCase();
}

export function peerOf(attributes: Attributes): [host: string, port: number | undefined] {
  const host = text(attributes['server.address'] ?? attributes['net.peer.name']) ?? '';
  return [host, number(attributes['server.port'] ?? attributes['net.peer.port'])];
}

/** The class and code of the span's error, if it names one. Never its message. */
export function errorTypeOf(span: ReadSpan): string | undefined {
  const thrown = span.events?.findLast((event) => event.name === 'exception')?.attributes?.['exception.type'];
  return wellFormedErrorType(span.attributes['error.type'] ?? thrown);
}
