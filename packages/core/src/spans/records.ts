import { type Context, trace } from '@opentelemetry/api';
import { activeContext } from '../context.ts';
import { type Linked, RECORD } from './lean-span.ts';
import { OperationSpan } from './operation-span.ts';
import { QuerySpan } from './query-span.ts';
import { isScope, type Scope } from './scope.ts';

export type Step = QuerySpan | OperationSpan;

export const isStep = (span: unknown): span is Step =>
  span instanceof QuerySpan || span instanceof OperationSpan;

/** What a span is recorded as, or else its nearest recorded ancestor. */
export function recordOf(span: Linked | undefined): Scope | Step | undefined {
  const record = span?.[RECORD];
  return isScope(record) || isStep(record) ? record : undefined;
}

/** The request or job that a span belongs to. It may have ended. */
export function scopeAround(span: Linked | undefined): Scope | undefined {
  const record = span?.[RECORD];
  return record === undefined || isScope(record) ? record : isStep(record) ? record.scope : undefined;
}

export const scopeOf = (context: Context = activeContext()): Scope | undefined =>
  scopeAround(trace.getSpan(context));
