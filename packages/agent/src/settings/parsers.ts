// Each takes a value as code gives it or as people type it, and never repeats a value that could be a secret.
import type { Pattern } from '@acme/core';

/** Its message completes the sentence "INFLUX_URL …". */
export class InvalidValue extends Error {}

/** `name` says which setting it is, and where it was given. */
export type Parser<Value> = (value: unknown, name?: string) => Value;

const YES = new Set(['true', '1', 'yes', 'on']);
const NO = new Set(['false', '0', 'no', 'off']);
const UNIT_MS: Readonly<Record<string, number>> = { '': 1, ms: 1, s: 1000, m: 60_000 };

/** Without the spaces, CR, BOM and quotes that `.env` files and Windows leave around a value. */
export function unwrap(typed: string): string {
  const trimmed = typed.trim();
  return /^(?:".*"|'.*'|“.*”|‘.*’)$/s.test(trimmed) ? trimmed.slice(1, -1).trim() : trimmed;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const text: Parser<string> = (value) => {
  if (typeof value !== 'string' && typeof value !== 'number') throw new InvalidValue('must be a string');
  if (/\p{Cc}/u.test(String(value))) throw new InvalidValue('must be one line, with no control characters');
  return String(value);
};

export const token: Parser<string> = (value) => {
  const bare = text(value).replace(/^(?:Token|Bearer) +/i, '');
  if (/[^ -~]/.test(bare))
    throw new InvalidValue('must be ASCII, but has another character, perhaps from pasting');
  return bare;
};

export const flag: Parser<boolean> = (value) => {
  const word = String(value).toLowerCase();
  if (YES.has(word) || NO.has(word)) return YES.has(word);
  throw new InvalidValue('must be true or false (or 1 or 0)');
};

export function milliseconds(least: number, most = 86_400_000): Parser<number> {
  return (value) => {
    if (value === Number.POSITIVE_INFINITY && most === value) return most;
    const [, digits, unit = ''] = /^(\d[\d_]*(?:\.\d+)?) *(ms|s|m)?$/i.exec(String(value)) ?? [];
    const ms = Number(digits?.replaceAll('_', '')) * (UNIT_MS[unit.toLowerCase()] ?? 1);
    if (ms >= least && ms <= most) return ms;
    const range = Number.isFinite(most) ? `from ${least} to ${most}` : `of ${least} or more`;
    throw new InvalidValue(`must be a number of milliseconds ${range}, such as 5000 or 5s`);
  };
}

export function wholeNumber(least: number): Parser<number> {
  return (value) => {
    if (/^(?:\d+|Infinity)$/.test(String(value)) && Number(value) >= least) return Number(value);
    throw new InvalidValue(`must be a whole number of ${least} or more`);
  };
}

export const rate: Parser<number> = (value) => {
  const isNumber = typeof value === 'number' || /^(?:\d+\.?\d*|\.\d+|Infinity)$/.test(String(value));
  if (isNumber && Number(value) >= 0) return Number(value);
  throw new InvalidValue('must be a number of 0 or more, such as 5 or 0.5');
};

/** An array, or comma-separated text. */
export function list(value: unknown): unknown[] {
  if (typeof value !== 'string') return Array.isArray(value) ? value : [value];
  return value
    .split(',')
    .map(unwrap)
    .filter((item) => item !== '');
}

export const patterns: Parser<Pattern[]> = (value) =>
  list(value).map((item) => {
    if (item instanceof RegExp) return item;
    if (typeof item !== 'string') throw new InvalidValue('must be a list of strings and regular expressions');
    if (!item.includes('*')) return item;
    const parts = item.split('*').map((part) => part.replace(/[$()+.?[\\\]^{|}]/g, '\\$&'));
    return new RegExp(`^${parts.join('.*')}$`, 's');
  });

/** `key=value` pairs with percent-encoding, as OpenTelemetry specifies. */
export const keyValues: Parser<Record<string, string>> = (value) =>
  Object.fromEntries(
    list(value).map((pair) => {
      const [, key, encoded = ''] = /^([^=]+)=(.*)$/.exec(text(pair)) ?? [];
      if (!key) throw new InvalidValue('must be key=value pairs, separated by commas');
      return [key.trim(), decoded(unwrap(encoded))];
    }),
  );

/** A `%` that starts no escape was meant as it stands. */
export function decoded(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded;
  }
}
