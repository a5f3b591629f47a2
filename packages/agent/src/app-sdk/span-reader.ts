// Reads the spans of an app's own SDK into ours. Neither function throws.
import {
  HttpCallSpan,
  isScope,
  JobSpan,
  type Linked,
  OperationSpan,
  QuerySpan,
  RECORD,
  RequestSpan,
  recordOf,
  type Scope,
  type SpanRecorder,
  type Step,
  scopeAround,
  warnOfBug,
} from '@acme/core';
import { type Context, SpanStatusCode } from '@opentelemetry/api';
import * as read from './conventions.ts';
import type { ReadSpan } from './read-span.ts';

function recordFor(
  span: ReadSpan,
  around: Scope | undefined,
  context: Context | undefined,
): Scope | Step | undefined {
  const { attributes, name } = span;
  const kind = read.kindOf(span);
  switch (kind) {
    case undefined:
      return undefined;
    case 'request':
      // A framework's own server span inside the HTTP server's is the same request.
      if (around?.kind === 'request' && !around.ended) return undefined;
      return new RequestSpan(read.methodOf(attributes), read.pathOf(attributes));
    case 'job':
      return new JobSpan(
        read.text(attributes['acme.job.name']) ?? name,
        read.queueOf(attributes) ?? 'default',
      );
    case 'sql':
      return new QuerySpan(
        '',
        read.dialectOf(attributes) ?? 'postgresql',
        read.queryTextOf(attributes) ?? '',
        context,
      );
    case 'http':
      return new HttpCallSpan(read.methodOf(attributes), ...read.peerOf(attributes), context);
    default:
      return new OperationSpan(kind, name, context);
  }
}

/** Middleware spans carry a prefix of the template, so the longest one is the route. */
function takeRoute(span: ReadSpan & Linked): void {
  const route = read.text(span.attributes['http.route']);
  const scope = scopeAround(span);
  if (scope?.kind !== 'request' || !route) return;
  if (scope.ids === span.spanContext() || route.length > (scope.route?.length ?? 0)) scope.setRoute(route);
}

export function readStart(
  recorder: SpanRecorder,
  span: ReadSpan & Linked,
  parent: Linked | undefined,
  context: Context | undefined,
  startMs: number,
): Scope | Step | undefined {
  try {
    const record = recordFor(span, scopeAround(parent), context)?.under(parent);
    span[RECORD] = record ?? parent?.[RECORD];
    if (record)
      Object.assign(record, {
        [RECORD]: record,
        startMs,
        ids: span.spanContext(),
        isLive: context !== undefined,
      });
    if (isScope(record)) record.givenId = read.requestIdOf(span.attributes);
    takeRoute(span);
    record?.recordWith(recorder);
    return record;
  } catch (error) {
    warnOfBug('starting a span', error);
    return undefined;
  }
}

/** False when the span stands for no query or operation, such as a connect. */
function fill(record: Scope | Step, { attributes }: ReadSpan): boolean {
  if (record.kind === 'request') {
    record.givenId ??= read.requestIdOf(attributes);
    record.status = read.httpStatusOf(attributes);
    record.aborted = record.status === undefined && record.failed;
  } else if (record.kind === 'sql') {
    record.setText(read.queryTextOf(attributes) ?? '');
    record.rows = read.number(attributes['db.response.returned_rows']) ?? 0;
    // A query builder's instrumentation wraps the driver's, and both report the one execution.
    const { parent } = record;
    return record.text !== '' && !(parent instanceof QuerySpan && !parent.ended && parent.text !== '');
  } else if (record.kind === 'cache') {
    record.label = read.cacheCommandOf(attributes) ?? '';
    return record.label !== '';
  } else if (record instanceof HttpCallSpan) {
    record.status = read.httpStatusOf(attributes);
  }
  return true;
}

/** `onFilled` sees the record before the recorder does. */
export function readEnd(
  span: ReadSpan & Linked,
  endMs: number,
  onFilled?: (record: Scope | Step) => void,
): void {
  try {
    takeRoute(span);
    const record = recordOf(span);
    if (record?.ids !== span.spanContext()) return;
    record.failed = span.status.code === SpanStatusCode.ERROR;
    record.errorType = read.errorTypeOf(span);
    if (!fill(record, span)) return;
    onFilled?.(record);
    record.finish(endMs);
  } catch (error) {
    warnOfBug('recording a span', error);
  }
}
