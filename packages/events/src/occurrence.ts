import { randomBytes } from 'node:crypto';
import { recordOf, type Scope, type StackFrame, toEpochMs } from '@acme/core';
import { BACKGROUND } from '@acme/schema';
import { type Context, isValidSpanId, type Span, trace } from '@opentelemetry/api';
import type { AnyEvent } from './event.ts';

/** An event before it is fitted to each subscription. */
export interface Occurrence {
  readonly name: string;
  readonly id: string;
  readonly parentId: string | undefined;
  readonly payload: object;
  /** By the monotonic clock. */
  readonly startMs: number;
  readonly durationMs: number;
  /** Where that is later than the duration says, as for a cursor. */
  readonly endMs?: number;
  readonly scope: Scope | undefined;
  /** Where that is not the scope's, as for a finding that blames another. */
  readonly location?: string;
  /** The context that it began in. A request has none. */
  readonly context: Context | undefined;
  readonly error?: unknown;
  readonly errorType?: string | undefined;
  readonly frames?: readonly StackFrame[] | undefined;
  readonly callSite?: string;
  readonly rawSql?: string | undefined;
  readonly values?: unknown;
}

const MAX_CLOCK_DRIFT_MS = 100;
let epochOffsetMs = 0;

/** One offset for all events, or rounding could start a child before its parent. It follows a clock that is set. */
function epochOffset(): number {
  const offsetMs = toEpochMs(0);
  if (Math.abs(offsetMs - epochOffsetMs) > MAX_CLOCK_DRIFT_MS) epochOffsetMs = offsetMs;
  return epochOffsetMs;
}

export function eventOf(occurrence: Occurrence, payload: object): AnyEvent {
  const { name, id, parentId, startMs, durationMs, endMs = startMs + durationMs, scope } = occurrence;
  const offsetMs = epochOffset();
  return {
    name,
    id,
    parentId,
    start: startMs + offsetMs,
    end: endMs + offsetMs,
    durationMs,
    payload,
    error: occurrence.error,
    errorType: occurrence.errorType,
    requestId: scope?.id,
    location: occurrence.location ?? scope?.location ?? BACKGROUND,
  };
}

export function newId(): string {
  return randomBytes(8).toString('hex');
}

/** A span that nothing records has no id. */
export function idOf(span: Pick<Span, 'spanContext'> | undefined): string | undefined {
  const id = span?.spanContext().spanId;
  return id !== undefined && isValidSpanId(id) ? id : undefined;
}

/** The id of the nearest block, request or job. Spans that are no event, such as a middleware's, are skipped. */
export function enclosingId(context: Context): string | undefined {
  const span = trace.getSpan(context);
  return idOf(recordOf(span) ?? span);
}
