import { LIMITS, OperationSpan, type Scope, type Step, toEpochMs } from '@acme/core';
import type { FieldsOf, Point, SpanKind } from '@acme/schema';
import { sampleTimeNs } from './timestamps.ts';

interface Row {
  /** The first of the steps that are folded into it. */
  readonly step: Step;
  readonly parent: Row | undefined;
  readonly index: number;
  startMs: number;
  durationMs: number;
  repeats: number;
  rows: number;
  errorType: string | undefined;
}

/** The steps of one sampled request, with the repeats of one line folded into one row. */
export class Waterfall {
  readonly #rows = new Map<string, Row>();
  /** A parent keeps the row that it got while it was running. */
  readonly #parents = new WeakMap<Step, Row>();

  add(step: Step): void {
    const row = this.#rowOf(step);
    if (!row) return;
    row.startMs = Math.min(row.startMs, step.startMs);
    row.durationMs += step.durationMs;
    row.repeats++;
    if (step.kind === 'sql') row.rows += step.rows;
    row.errorType ??= step.errorType;
  }

  #rowOf(step: Step): Row | undefined {
    const known = this.#parents.get(step);
    if (known) return known;
    const outer = step.parent instanceof OperationSpan ? step.parent : undefined;
    const parent = outer && this.#rowOf(outer);
    if (outer && parent) this.#parents.set(outer, parent);
    const name = step.kind === 'sql' ? step.statement.fingerprint : `${step.hit} ${step.label}`;
    // A view or a block is the same work whichever line asks for it.
    const line = step.kind === 'view' || step.kind === 'custom' ? '' : step.origin.callSite;
    const key = `${parent?.index} ${step.kind} ${line} ${name}`;
    const index = this.#rows.size;
    if (!this.#rows.has(key) && index < LIMITS.spansInSample - 1) {
      const totals = { startMs: step.startMs, durationMs: 0, repeats: 0, rows: 0, errorType: undefined };
      this.#rows.set(key, { step, parent, index, ...totals });
    }
    return this.#rows.get(key);
  }

  /** All carry the request's start as their time, so a narrow time window finds the whole request. */
  points(scope: Scope, tagsOf: (kind: SpanKind) => Point['tags']): Point[] {
    const startEpochMs = toEpochMs(scope.startMs);
    const { traceId, spanId: rootId } = scope.spanContext();
    const point = (kind: SpanKind, fields: Partial<FieldsOf<'spans'>>): Point => ({
      measurement: 'spans',
      tags: tagsOf(kind),
      fields: withoutEmpty({ request_id: scope.id, trace_id: traceId, ...fields }),
      timeNs: sampleTimeNs(startEpochMs),
    });
    const parentIdOf = ({ parent }: Row): string => {
      if (!parent) return rootId;
      return parent.repeats > 0 ? parent.step.spanContext().spanId : parentIdOf(parent);
    };
    const root = point(scope.kind, {
      span_id: rootId,
      label: scope.location,
      offset_ms: 0,
      duration_ms: scope.durationMs,
      status: statusOf(scope, scope.errorType),
      error_type: scope.errorType,
      repeats: 1,
      db_ms: scope.dbMs,
      query_count: scope.queryCount,
    });
    const children = [...this.#rows.values()]
      .filter((row) => row.repeats > 0)
      .map((row) =>
        point(row.step.kind, {
          span_id: row.step.spanContext().spanId,
          parent_id: parentIdOf(row),
          label: row.step.label,
          offset_ms: Math.max(0, row.startMs - scope.startMs),
          duration_ms: row.durationMs,
          status: statusOf(row.step, row.errorType),
          error_type: row.errorType,
          call_site: row.step.origin.callSite,
          repeats: row.repeats,
          ...(row.step.kind === 'sql' && {
            sql: row.step.statement.sql,
            fingerprint: row.step.statement.fingerprint,
            rows: row.rows,
          }),
        }),
      );
    return [root, ...children];
  }
}

function statusOf(span: Scope | Step, errorType: string | undefined): string {
  if (span.kind === 'request') return span.aborted ? 'aborted' : String(span.status ?? 'ok');
  if (errorType) return 'error';
  if (span.kind !== 'cache' || span.hit === undefined) return 'ok';
  return span.hit ? 'hit' : 'miss';
}

function withoutEmpty(fields: Record<string, number | string | undefined>): Point['fields'] {
  const kept: Record<string, number | string> = {};
  for (const name in fields) {
    const value = fields[name];
    if (value !== undefined && value !== '') kept[name] = value;
  }
  return kept;
}
