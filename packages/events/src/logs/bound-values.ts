import { printableJson } from '@acme/core';
import type { SqlPayload } from '../event.ts';
import { shortened } from './describe.ts';
import { plainData } from './plain-data.ts';

const MAX_VALUE_LENGTH = 200;

function cut(value: unknown): unknown {
  if (typeof value === 'string')
    return value.length > MAX_VALUE_LENGTH ? `${value.slice(0, MAX_VALUE_LENGTH)}…` : value;
  if (Array.isArray(value)) return value.map(cut);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, cut(each)]));
}

/** A copy of a query's bound values that JSON can hold. A payload has them only under the raw-SQL opt-in. */
export function loggedValues({ values }: SqlPayload): unknown {
  return cut(plainData(values));
}

/** Such as `-- [7,"new"]`, to follow the SQL. Empty if there are none. */
export function valuesText(payload: SqlPayload): string {
  const json = printableJson(loggedValues(payload) ?? [], 0);
  return json === '[]' || json === '{}' ? '' : `-- ${shortened(json)}`;
}
