import { HttpCallSpan, type ReportedFinding, type Scope, type Step } from '@acme/core';
import type { FindingKind } from '@acme/findings';
import type { NormalizedSql } from '@acme/sql';
import type { EventPayloads, FindingPayload, JobPayload, RequestPayload } from './event.ts';

/** A copy, since the statement is cached and shared. */
function textOf({ sql, fingerprint, operation, tables, summary }: NormalizedSql): NormalizedSql {
  return { sql, fingerprint, operation, tables: Object.freeze([...tables]), summary };
}

export function stepPayload(step: Step): EventPayloads['sql' | 'cache' | 'http' | 'view'] {
  const { label } = step;
  if (step.kind === 'sql') {
    const { statement } = step;
    const { kind, housekeeping } = statement;
    return {
      ...textOf(statement),
      kind,
      housekeeping,
      rows: step.rows,
      callSite: step.origin.callSite || undefined,
    };
  }
  if (step.kind === 'cache') return { command: label, hit: step.hit };
  if (!(step instanceof HttpCallSpan)) return { template: label };
  const [method = '', host = ''] = label.split(' ');
  return { method, host, status: step.status };
}

export function scopePayload(scope: Scope): RequestPayload | JobPayload {
  const { dbMs, queryCount } = scope;
  if (scope.kind === 'job') return { job: scope.location, queue: scope.queue, dbMs, queryCount };
  const { method, path, route, status, aborted, stream, ignored, viewMs } = scope;
  return { method, path, route, status, aborted, stream, ignored, dbMs, viewMs, queryCount };
}

const NO_SQL: NormalizedSql = { sql: '', fingerprint: '', operation: '', tables: [], summary: '' };

export function findingPayload(kind: FindingKind, finding: ReportedFinding): FindingPayload {
  const { statement = NO_SQL, subject, repeats, durationMs, origin, identical = false } = finding;
  return {
    kind,
    ...textOf(statement),
    ...(subject && { subject }),
    repeats,
    totalMs: durationMs,
    callSite: origin.callSite || undefined,
    callers: Object.freeze([...origin.callers]),
    identical,
  };
}
