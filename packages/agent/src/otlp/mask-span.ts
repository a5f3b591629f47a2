import { isScope, recordOf } from '@acme/core';
import { analyzeSql } from '@acme/sql';
import { type Attributes, SpanStatusCode } from '@opentelemetry/api';
import type { tracing } from '@opentelemetry/sdk-node';
import { cacheCommandOf, dialectOf, queryTextOf } from '../app-sdk/conventions.ts';

/** Where OpenTelemetry's conventions put paths, query strings, headers, bodies, values and error messages. */
const PRIVATE =
  /^(?:url\.(?:full|original|path|query|fragment)|http\.(?:url|target)|db\.(?:statement|query\.text|connection_string|postgresql\.values)|exception\.(?:message|stacktrace)|error\.message|acme\.request\.id)$|\.(?:header|metadata|parameter)\.|\.body$/;

function withoutPrivate(attributes: Attributes = {}): Attributes {
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => !PRIVATE.test(name)));
}

function cutTo(maxLength: number | undefined, attributes: Attributes): Attributes {
  if (maxLength === undefined) return attributes;
  const cut = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(cut);
    return typeof value === 'string' ? value.slice(0, maxLength) : value;
  };
  for (const [name, value] of Object.entries(attributes)) Reflect.set(attributes, name, cut(value));
  return attributes;
}

/** What the conventions ask of a span of ours that failed. */
function describeFailure(attributes: Attributes, isQuery: boolean): void {
  attributes['error.type'] ??= String(attributes['http.response.status_code'] ?? '_OTHER');
  const [, code] = String(attributes['error.type']).split(':');
  // A code such as ECONNRESET is the network's, and not the database's answer.
  if (isQuery && code && !/^E[A-Z]+$/.test(code)) attributes['db.response.status_code'] ??= code;
}

/** A copy of an ended span that is fit to leave the process. `maxLength` is that of an attribute's text. */
export function maskSpan(span: tracing.ReadableSpan, maxLength?: number): tracing.ReadableSpan {
  const ids = span.spanContext();
  const record = recordOf(span);
  const attributes = withoutPrivate(span.attributes);
  const queryText = queryTextOf(span.attributes);
  const dialect = dialectOf(span.attributes);
  let { name } = span;
  if (record?.ids === ids) {
    // The app may have renamed one of ours.
    if (record.kind === 'sql' || (record.kind === 'request' && record.route)) name = record.describe().name;
    if (record.kind === 'sql') attributes['db.query.text'] = record.statement.sql;
    if (isScope(record)) attributes['acme.request.id'] = record.id;
    if (name === '_OTHER' && attributes['http.request.method'] === name) name = 'HTTP';
    if (span.status.code === SpanStatusCode.ERROR) describeFailure(attributes, record.kind === 'sql');
  } else if (queryText !== undefined && dialect) {
    const { sql, summary } = analyzeSql(queryText, dialect);
    Object.assign(attributes, { 'db.query.text': sql, 'db.query.summary': summary });
    name = summary || 'query';
  } else if (queryText !== undefined) {
    attributes['db.operation.name'] = cacheCommandOf(span.attributes);
  }
  // The drivers' instrumentation takes the text's first word, which may be a comment or a value.
  if (dialect && queryText !== undefined) delete attributes['db.operation.name'];
  return {
    name,
    attributes: cutTo(maxLength, attributes),
    kind: span.kind,
    spanContext: () => ids,
    parentSpanContext: span.parentSpanContext,
    startTime: span.startTime,
    endTime: span.endTime,
    duration: span.duration,
    ended: true,
    status: { code: span.status.code },
    links: span.links,
    events: span.events.map((event) => ({
      ...event,
      attributes: cutTo(maxLength, withoutPrivate(event.attributes)),
    })),
    resource: span.resource,
    instrumentationScope: span.instrumentationScope,
    droppedAttributesCount: span.droppedAttributesCount,
    droppedEventsCount: span.droppedEventsCount,
    droppedLinksCount: span.droppedLinksCount,
  };
}
