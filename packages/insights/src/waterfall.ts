import type { SampleRow, SpanKind } from '@acme/schema';

export interface WaterfallRow {
  kind: SpanKind;
  label: string;
  depth: number;
  /** From the start of the request to the first execution. */
  offsetMs: number;
  /** Of all executions together. */
  durationMs: number;
  repeats: number;
  status: string;
  errorType: string;
  sql: string;
  fingerprint: string;
  callSite: string;
  rows: number;
}

function toRow(span: SampleRow, depth: number): WaterfallRow {
  return {
    kind: span.kind,
    label: span.label,
    depth,
    offsetMs: span.offset_ms,
    durationMs: span.duration_ms,
    repeats: Math.max(1, span.repeats),
    status: span.status,
    errorType: span.error_type,
    sql: span.sql,
    fingerprint: span.fingerprint,
    callSite: span.call_site,
    rows: span.rows,
  };
}

/** The spans in reading order: each under its parent, and siblings that do the same thing in one row. */
export function buildWaterfall(root: SampleRow, spans: readonly SampleRow[]): WaterfallRow[] {
  const known = new Set(spans.map((span) => span.span_id));
  const unplaced = new Set([...spans].sort((first, second) => first.offset_ms - second.offset_ms));
  const rows = [toRow(root, 0)];

  function place(belongs: (span: SampleRow) => boolean, depth: number): void {
    const groups = new Map<string, { row: WaterfallRow; ids: Set<string> }>();
    for (const span of [...unplaced].filter(belongs)) {
      unplaced.delete(span);
      const key = JSON.stringify([span.kind, span.label, span.fingerprint, span.call_site, span.status]);
      const row = toRow(span, depth);
      const group = groups.get(key);
      if (!group) {
        groups.set(key, { row, ids: new Set([span.span_id]) });
        continue;
      }
      group.ids.add(span.span_id);
      group.row.repeats += row.repeats;
      group.row.durationMs += row.durationMs;
      group.row.rows += row.rows;
    }
    for (const { row, ids } of groups.values()) {
      rows.push(row);
      place((span) => ids.has(span.parent_id), depth + 1);
    }
  }

  // A span whose parent was folded away or not stored hangs from the root.
  place((span) => span.parent_id === root.span_id || !known.has(span.parent_id), 1);
  place(() => true, 1);
  return rows;
}
