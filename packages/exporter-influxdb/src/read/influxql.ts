import {
  COMMON_TAGS,
  MEASUREMENTS,
  type Measurement,
  type MeasurementDefinition,
  type SampleQuery,
  StoreError,
  type TimeRange,
} from '@acme/schema';
import { quoteName } from '../protocol/quote-name.ts';
import { storedField, storedTag } from '../protocol/text.ts';
import type { Statement } from '../server/server.ts';

/** The end of InfluxDB's time, in the year 2262. */
const MAX_TIME_MS = 9_223_372_036_854;
const MAX_LIMIT = 2 ** 31 - 1;

type Filter = Readonly<Record<string, string | readonly string[] | undefined>>;

export interface Rollups {
  readonly measurement: Measurement;
  readonly range: TimeRange;
  readonly fields: readonly string[];
  readonly where?: Filter;
  readonly groupBy?: readonly string[];
  readonly stepMs?: number;
  readonly quantiles?: readonly number[] | undefined;
}

function nanoseconds(timeMs: number): bigint {
  return BigInt(Math.max(-MAX_TIME_MS, Math.min(Math.ceil(timeMs), MAX_TIME_MS))) * 1_000_000n;
}

/** Values travel as bound parameters, never in the text. `undefined` when nothing can match. */
function conditions(
  range: TimeRange,
  filter: Filter = {},
  prefix = 'v',
  requestId?: string,
): Statement | undefined {
  if (!(range.fromMs < range.toMs)) return undefined;
  const values: Record<string, string> = {};
  let count = 0;
  const equals = (name: string, value: string): string => {
    const parameter = `${prefix}${count++}`;
    // The trip through UTF-8 changes a lone surrogate as the writer did.
    values[parameter] = Buffer.from(value).toString();
    return `${quoteName(name)} = $${parameter}`;
  };
  const parts = [`time >= ${nanoseconds(range.fromMs)}`, `time < ${nanoseconds(range.toMs)}`];
  for (const [tag, wanted] of Object.entries(filter)) {
    if (wanted === undefined) continue;
    const choices = typeof wanted === 'string' ? [wanted] : wanted;
    if (choices.length === 0) return undefined;
    parts.push(`(${choices.map((value) => equals(tag, storedTag(value))).join(' OR ')})`);
  }
  if (requestId !== undefined) parts.push(equals('request_id', storedField(requestId)));
  return { text: parts.join(' AND '), ...(count > 0 && { values }) };
}

/** A group whose points lack all the wanted fields still gets its row, through a field they do have. */
export function withUsualField({ measurement, fields }: Rollups): string[] {
  const usual = ['count', 'duration_ms', 'rss_bytes', 'format'];
  return [...new Set([...fields, ...usual.filter((name) => name in MEASUREMENTS[measurement].fields)])];
}

/** Statements that share a request need different `prefix`es for their parameters. */
export function rollupStatement(query: Rollups, prefix?: string): Statement | undefined {
  const { measurement, stepMs, groupBy = [] } = query;
  const where = conditions(query.range, query.where, prefix);
  if (!where) return undefined;
  const { fields }: MeasurementDefinition = MEASUREMENTS[measurement];
  const columns = query.fields.map((name) => {
    const merge = fields[name]?.merge;
    if (!merge) throw new StoreError(`${measurement} has no field ${quoteName(name)}.`);
    return `${merge}(${quoteName(name)}) AS ${quoteName(name)}`;
  });
  const groups = groupBy.map(quoteName);
  if (stepMs !== undefined) groups.push(`time(${Math.max(1, Math.round(stepMs))}ms) fill(none)`);
  const grouping = groups.length > 0 ? ` GROUP BY ${groups.join(', ')}` : '';
  return {
    ...where,
    text: `SELECT ${columns.join(', ')} FROM ${quoteName(measurement)} WHERE ${where.text}${grouping}`,
  };
}

export function sampleStatement(query: SampleQuery): Statement | undefined {
  const where = conditions(query.range, query.where, 'v', query.requestId);
  const limit = Math.min(Math.floor(query.limit), MAX_LIMIT);
  if (!where || !(limit > 0)) return undefined;
  const { fields, tags } = MEASUREMENTS.spans;
  const others = [...Object.keys(fields), ...tags, ...COMMON_TAGS].filter((name) => name !== 'duration_ms');
  const rest = `${others.map(quoteName).join(', ')} FROM "spans" WHERE ${where.text}`;
  // InfluxQL sorts by time only, but top() ranks on the server and brings each point's other columns.
  const text =
    query.order === 'slowest'
      ? `SELECT top("duration_ms", ${limit}) AS "duration_ms", ${rest}`
      : `SELECT "duration_ms", ${rest} ORDER BY time DESC LIMIT ${limit}`;
  return { ...where, text };
}
