import { isDeepStrictEqual, types } from 'node:util';
import { UsageError } from '../input/usage-error.ts';
import { isAsymmetricMatcher, isObject, isPlain, show } from '../input/values.ts';
import { type Column, looseName } from './catalog.ts';
import type { Row } from './database.ts';

const NUMERIC_TYPE = /^(?:(?:tiny|small|medium|big)?int(?:eger|\d)?|numeric|decimal|real|double|float)\b/;

/** A column, and the value or matcher that a test gave for it. */
export interface Condition {
  readonly column: Column;
  readonly expected: unknown;
}

/** The property that holds a column, in a row or in an ORM's object. */
export function valueIn(holder: Row, column: string): unknown {
  if (column in holder) return holder[column];
  const key = Object.keys(holder).find((name) => looseName(name) === looseName(column));
  return holder[key ?? column.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase())];
}

/** Anything else would match no row, so that a count of zero would always hold. */
function verdictOf(answer: unknown): boolean {
  if (!answer || answer === true) return answer === true;
  const given = isObject(answer) && 'then' in answer ? 'a promise' : show(answer);
  throw new UsageError(`a predicate for a column must return true or false, but gave ${given}.`);
}

/** Deep equality in which a matcher, a pattern or a predicate can stand for any value. */
export function matches(expected: unknown, actual: unknown): boolean {
  if (isAsymmetricMatcher(expected)) return expected.asymmetricMatch(actual);
  if (typeof expected === 'function') return verdictOf(expected(actual));
  if (types.isRegExp(expected)) return typeof actual === 'string' && actual.search(expected) >= 0;
  if (types.isDate(expected)) return types.isDate(actual) && expected.getTime() === actual.getTime();
  if (types.isUint8Array(expected))
    return types.isUint8Array(actual) && Buffer.compare(expected, actual) === 0;
  if (Array.isArray(expected))
    return (
      Array.isArray(actual) &&
      expected.length === actual.length &&
      expected.every((each, at) => matches(each, actual[at]))
    );
  if (!isPlain(expected)) return expected === actual || isDeepStrictEqual(expected, actual);
  const keys = Object.keys(expected);
  return (
    isPlain(actual) &&
    keys.length === Object.keys(actual).length &&
    keys.every((key) => matches(expected[key], actual[key]))
  );
}

/** `12.50`, `12.5` and `12.5n` are one number. */
function digits(value: unknown): string | undefined {
  const text = ['string', 'number', 'bigint'].includes(typeof value) ? String(value) : '';
  return /^-?\d+(?:\.\d+)?$/.test(text) ? text.replace(/(\.\d*?)0+$/, '$1').replace(/\.$/, '') : undefined;
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return json;
  }
}

/** Also across the ways that drivers differ: big numbers as text, booleans as 0 and 1, JSON and dates as text. */
export function isSameValue({ column, expected }: Condition, actual: unknown): boolean {
  if (matches(expected, actual)) return true;
  if (typeof expected === 'boolean')
    return typeof actual !== 'string' && digits(actual) === String(Number(expected));
  if (typeof actual === 'string' && (isPlain(expected) || Array.isArray(expected)))
    return matches(expected, parsed(actual));
  if (typeof actual === 'string' && types.isDate(expected)) return actual === expected.toJSON();
  return (
    NUMERIC_TYPE.test(column.type) && digits(expected) !== undefined && digits(expected) === digits(actual)
  );
}

/** The conditions that a row does not meet. */
export function unmet(conditions: readonly Condition[], row: Row): Condition[] {
  return conditions.filter((condition) => !isSameValue(condition, valueIn(row, condition.column.name)));
}
