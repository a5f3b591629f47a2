import type { Count, Page, Statement } from '../statement.ts';

const NAME_PREFIXES = ['', ':', '@', '$'];

function isRecord(value: unknown): value is Record<string | number, unknown> {
  return typeof value === 'object' && value !== null;
}

function boundValue(values: unknown, parameter: number | string): unknown {
  if (!isRecord(values)) return undefined;
  if (typeof parameter === 'number') return values[parameter];
  const named: unknown = Array.isArray(values) ? values[0] : values;
  if (!isRecord(named)) return undefined;
  return NAME_PREFIXES.map((prefix) => named[prefix + parameter]).find((value) => value !== undefined);
}

function resolve(count: Count, values: unknown): number | undefined {
  if (typeof count === 'number') return count;
  const value = boundValue(values, count.parameter);
  return ['number', 'string', 'bigint'].includes(typeof value) ? Number(value) : undefined;
}

function isPage({ limit, offset, minLimit }: Page, values: unknown): boolean {
  const rows = resolve(limit, values) ?? Number.MAX_SAFE_INTEGER;
  return rows >= minLimit || (rows > 1 && (resolve(offset, values) ?? 0) > 0);
}

/** An array, or one that is already written as `{1,2}` or as JSON. */
function holdsSeveral(value: unknown): boolean {
  if (Array.isArray(value)) return value.length > 1;
  if (typeof value !== 'string') return false;
  if (value.startsWith('[{')) return /\},\s*\{/.test(value.slice(0, 65_536));
  return (value.startsWith('{') || value.startsWith('[')) && value.includes(',');
}

/**
 * Whether this run of a statement is a batch or a page, and so no part of an N+1. `values` are the bound
 * values, by position or by name.
 */
export function isBulk({ batchSize, takesArray, page }: Statement, values: unknown): boolean {
  if (batchSize > 1) return true;
  if (takesArray && isRecord(values) && Object.values(values).some(holdsSeveral)) return true;
  return page !== undefined && isPage(page, values);
}
