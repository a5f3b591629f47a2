import type { ViewQuery } from '@acme/insights';
import type { TimeRange } from '@acme/schema';

const DAY_MS = 86_400_000;
const UNITS_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: DAY_MS };
const DEFAULT_RANGE = '15m';
const MAX_RANGE_DAYS = 366;
const MAX_TEXT_LENGTH = 1024;
/** Nanosecond timestamps end in 2262. */
const LAST_TIME_MS = Date.UTC(2200, 0, 1);
const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/;

/** The message names the parameter and what it accepts, and never repeats the value. */
export class ParameterError extends Error {
  override readonly name = 'ParameterError';
  readonly parameter: string;

  constructor(parameter: string, problem: string) {
    super(`The parameter "${parameter}" ${problem}.`);
    this.parameter = parameter;
  }
}

function readText(parameters: URLSearchParams, name: string): string | undefined {
  const [value, ...more] = parameters.getAll(name);
  if (more.length > 0) throw new ParameterError(name, 'must be given once');
  if (!value) return undefined;
  if (value.length > MAX_TEXT_LENGTH) {
    throw new ParameterError(name, `must be at most ${MAX_TEXT_LENGTH} characters long`);
  }
  if (value.includes('\0')) throw new ParameterError(name, 'must not hold a NUL character');
  return value;
}

function readTimeMs(parameters: URLSearchParams, name: string): number | undefined {
  const text = readText(parameters, name);
  if (text === undefined) return undefined;
  const timeMs = /^\d+$/.test(text) ? Number(text) : ISO_TIME.test(text) ? Date.parse(text) : Number.NaN;
  if (timeMs >= 0 && timeMs <= LAST_TIME_MS) return timeMs;
  throw new ParameterError(name, 'must be epoch milliseconds or a time such as 2030-01-31T09:00:00Z');
}

function readLengthMs(parameters: URLSearchParams): number {
  const [, amount, unit = ''] = /^(\d+)([smhd])$/.exec(readText(parameters, 'range') ?? DEFAULT_RANGE) ?? [];
  const lengthMs = Number(amount) * (UNITS_MS[unit] ?? 0);
  if (lengthMs > 0 && lengthMs <= MAX_RANGE_DAYS * DAY_MS) return lengthMs;
  throw new ParameterError('range', `must be a length such as 15m, 6h or 7d, up to ${MAX_RANGE_DAYS}d`);
}

function readRange(parameters: URLSearchParams): TimeRange {
  const lengthMs = readLengthMs(parameters);
  const toMs = readTimeMs(parameters, 'to') ?? Date.now();
  const fromMs = readTimeMs(parameters, 'from') ?? Math.max(0, toMs - lengthMs);
  if (fromMs >= toMs) throw new ParameterError('from', 'must be earlier than "to"');
  if (toMs - fromMs > MAX_RANGE_DAYS * DAY_MS) {
    throw new ParameterError('from', `must be at most ${MAX_RANGE_DAYS} days before "to"`);
  }
  return { fromMs, toMs };
}

/** Throws a `ParameterError` for the first parameter that is wrong, or `required` and missing. */
export function parseViewQuery(parameters: URLSearchParams, required?: string): ViewQuery {
  if (required && readText(parameters, required) === undefined)
    throw new ParameterError(required, 'is required');
  return {
    range: readRange(parameters),
    fitCharts: ['range', 'from', 'to'].every((name) => !parameters.get(name)),
    // `of` names a finding's service, without becoming the filter of every later view.
    service: readText(parameters, 'service') ?? readText(parameters, 'of'),
    env: readText(parameters, 'env'),
    host: readText(parameters, 'host'),
    location: readText(parameters, 'location'),
    fingerprint: readText(parameters, 'fingerprint'),
    kind: readText(parameters, 'kind'),
    base: readText(parameters, 'base'),
    head: readText(parameters, 'head'),
    operation: readText(parameters, 'operation'),
    table: readText(parameters, 'table'),
    requestId: readText(parameters, 'id'),
    atMs: readTimeMs(parameters, 'at'),
  };
}
