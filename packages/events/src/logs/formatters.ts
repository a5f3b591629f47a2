import { printable, printableJson } from '@acme/core';
import { type AnyEvent, isEvent } from '../event.ts';
import { loggedValues, valuesText } from './bound-values.ts';
import { databaseShare, findingText, milliseconds, shortened, sqlText, statusText } from './describe.ts';
import type { FormatOptions } from './formatter.ts';
import { plainData } from './plain-data.ts';

/** Without a request's path, which may hold a token, and with raw SQL in place of the masked text. */
function loggedPayload(event: AnyEvent): unknown {
  if (isEvent(event, 'request') || isEvent(event, 'request.start'))
    return { ...event.payload, path: undefined };
  if (!isEvent(event, 'sql')) return plainData(event.payload);
  const { rawSql, ...payload } = event.payload;
  return rawSql === undefined
    ? payload
    : { ...payload, sql: shortened(rawSql), values: loggedValues(event.payload) };
}

function subject(event: AnyEvent): string {
  if (isEvent(event, 'sql')) return `${sqlText(event.payload)} ${valuesText(event.payload)}`.trimEnd();
  if (isEvent(event, 'finding')) return findingText(event);
  if (isEvent(event, 'request')) return `${statusText(event.payload)}, ${databaseShare(event.payload)}`;
  const payload = printableJson(loggedPayload(event) ?? {}, 0);
  return payload === '{}' ? '' : payload;
}

function headline(event: AnyEvent, prefix: string | undefined): string {
  const { name, durationMs, errorType } = event;
  const parts = [
    prefix,
    name,
    `(${milliseconds(durationMs)})`,
    subject(event),
    errorType && `failed: ${errorType}`,
  ];
  return printable(parts.filter(Boolean).join(' '));
}

/** One line for the event, and an indented one for each frame of its stack. */
export function formatText(event: AnyEvent, { prefix }: FormatOptions = {}): string {
  const { id, requestId, location, stack = [] } = event;
  const ids = `[${location}, id ${id}${requestId ? `, request ${requestId}` : ''}]`;
  const frames = stack.map((frame) => `\n    at ${printable(String(frame))}`);
  return `${headline(event, prefix)} ${printable(ids)}${frames.join('')}`;
}

/** One line of JSON in Logstash's event format. `type` is the event's name. */
export function formatLogstash(event: AnyEvent, { prefix }: FormatOptions = {}): string {
  const entry = {
    '@timestamp': new Date(event.start).toISOString(),
    '@version': '1',
    type: event.name,
    message: headline(event, prefix),
    prefix,
    id: event.id,
    parent_id: event.parentId,
    request_id: event.requestId,
    location: event.location,
    duration_ms: Number(event.durationMs.toFixed(3)),
    error_type: event.errorType,
    payload: loggedPayload(event),
    stack: event.stack,
  };
  return printableJson(entry, 0);
}
