import type { FieldDescription } from './description.ts';
import { LEVEL_SLOTS_MS } from './format.ts';
import { type Layout, layOut } from './layout.ts';

// What format 1 did not write down. Both lists are in the order of their codes, and never change.

const MEASUREMENTS = [
  'spans',
  'requests',
  'requests_total',
  'jobs',
  'sql_queries',
  'sql_queries_total',
  'operations',
  'findings',
  'errors',
  'runtime',
  'starts',
];

/** All measurements share these. */
const FIELDS: readonly FieldDescription[] = [
  ['count', 'number', 'sum'],
  ['sum_ms', 'number', 'sum'],
  ['max_ms', 'number', 'max'],
  ['db_ms', 'number', 'sum'],
  ['view_ms', 'number', 'sum'],
  ['query_count', 'number', 'sum'],
  ['status_2xx', 'number', 'sum'],
  ['status_3xx', 'number', 'sum'],
  ['status_4xx', 'number', 'sum'],
  ['status_5xx', 'number', 'sum'],
  ['aborted', 'number', 'sum'],
  ['streams', 'number', 'sum'],
  ['errors', 'number', 'sum'],
  ['rows', 'number', 'sum'],
  ['sql', 'shared', 'last'],
  ['call_site', 'shared', 'last'],
  ['hits', 'number', 'sum'],
  ['misses', 'number', 'sum'],
  ['max_repeats', 'number', 'max'],
  ['request_id', 'inline', 'last'],
  ['loop_delay_mean_ms', 'pair', 'mean'],
  ['loop_delay_max_ms', 'number', 'max'],
  ['loop_use_percent', 'pair', 'mean'],
  ['cpu_percent', 'pair', 'mean'],
  ['heap_bytes', 'number', 'max'],
  ['rss_bytes', 'number', 'max'],
  ['points_dropped', 'number', 'sum'],
  ['spool_bytes', 'number', 'max'],
  ['version', 'shared', 'last'],
  ['format', 'number', 'max'],
  ['trace_id', 'inline', 'last'],
  ['span_id', 'inline', 'last'],
  ['parent_id', 'inline', 'last'],
  ['label', 'shared', 'last'],
  ['offset_ms', 'number', 'max'],
  ['duration_ms', 'number', 'max'],
  ['status', 'shared', 'last'],
  ['error_type', 'shared', 'last'],
  ['fingerprint', 'shared', 'last'],
  ['repeats', 'number', 'sum'],
];

let layouts: readonly Layout[] | undefined;

export function formatOneLayouts(): readonly Layout[] {
  layouts ??= MEASUREMENTS.map((name, code) => {
    if (name === 'spans') return layOut(1, code, { name, tier: 'sample', streams: 2, fields: FIELDS });
    const streams = name === 'starts' ? 1 : LEVEL_SLOTS_MS.length;
    return layOut(1, code, { name, tier: 'rollup', streams, fields: FIELDS });
  });
  return layouts;
}
