import { types } from 'node:util';
import { errorTypeOf } from '@acme/core';

const MAX_DEPTH = 6;
const MAX_VALUES = 1000;

/** A bounded copy that JSON can hold, of a payload that may have cycles, big integers, errors or a whole socket. */
export function plainData(payload: unknown): unknown {
  let valuesLeft = MAX_VALUES;

  function copy(given: unknown, above: readonly unknown[]): unknown {
    valuesLeft--;
    if (ArrayBuffer.isView(given)) return `[${given.byteLength} bytes]`;
    const toJson: unknown = typeof given === 'object' && given !== null && Reflect.get(given, 'toJSON');
    const value: unknown = typeof toJson === 'function' ? toJson.call(given) : given;
    if (typeof value === 'bigint') return String(value);
    if (typeof value !== 'object' || value === null) return typeof value === 'function' ? undefined : value;
    if (types.isNativeError(value)) return errorTypeOf(value);
    if (above.includes(given)) return '[circular]';
    if (above.length >= MAX_DEPTH) return '[…]';
    const isList = Array.isArray(value) || types.isSet(value);
    const entries: [string, unknown][] = [];
    for (const [key, item] of isList || types.isMap(value) ? value.entries() : Object.entries(value)) {
      const isOver = valuesLeft <= 0;
      entries.push(isOver ? ['…', '[…]'] : [String(key), copy(item, [...above, given])]);
      if (isOver) break;
    }
    return isList ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  }

  try {
    return copy(payload, []);
  } catch {
    // A getter or a `toJSON` threw.
    return '[unreadable]';
  }
}
