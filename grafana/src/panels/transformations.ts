import type { DataTransformerConfig } from '@grafana/grafana-foundation-sdk/dashboard';

function only(refId: string | undefined): Pick<DataTransformerConfig, 'filter'> {
  return refId ? { filter: { id: 'byRefId', options: refId } } : {};
}

function operand(name: string): object {
  return { matcher: { id: 'byName', options: name } };
}

function calculate(alias: string, options: object): DataTransformerConfig {
  return { id: 'calculateField', options: { alias, timeSeries: false, ...options } };
}

/**
 * Joins the queries' rows where all the columns that they share are equal. Only one query may select a text
 * field: where it is empty throughout, it comes as a number, and the others' texts would become NaN.
 */
export const MERGE: DataTransformerConfig = { id: 'merge', options: {} };

/** The time of a sum over the range means nothing, and would keep its rows from merging with others. */
export function dropTime(refId?: string): DataTransformerConfig {
  return { id: 'filterFieldsByName', ...only(refId), options: { exclude: { names: ['Time'] } } };
}

/** Makes the time of one query's rows an ordinary column, so that it can stand beside another's. */
export function timeAs(alias: string, refId: string): DataTransformerConfig[] {
  const binary = { left: operand('Time'), operator: '+', right: { fixed: '0' } };
  return [{ ...calculate(alias, { mode: 'binary', binary }), ...only(refId) }, dropTime(refId)];
}

export function divide(alias: string, left: string, right: string): DataTransformerConfig {
  const binary = { left: operand(left), operator: '/', right: operand(right) };
  return calculate(alias, { mode: 'binary', binary });
}

/** One value out of several columns. They count in the order of the query, not of `include`. */
export function pick(
  alias: string,
  reducer: 'min' | 'max' | 'firstNotNull' | 'lastNotNull',
  include: readonly string[],
): DataTransformerConfig {
  return calculate(alias, { mode: 'reduceRow', reduce: { reducer, include } });
}

/** The columns' values end to end, with `null` for an empty one. */
export function concatenate(
  alias: string,
  [first = '', ...rest]: readonly string[],
): DataTransformerConfig[] {
  const names = [first, ...rest.slice(1).map((name) => `${alias} before ${name}`), alias];
  const steps = rest.map((name, index) => {
    const binary = { left: operand(names[index] ?? ''), operator: '+', right: operand(name) };
    return calculate(names[index + 1] ?? '', { mode: 'binary', binary });
  });
  return [...steps, asText(alias)];
}

/** Grafana takes whatever it has calculated for a number. */
export function asText(targetField: string): DataTransformerConfig {
  return { id: 'convertFieldType', options: { conversions: [{ targetField, destinationType: 'string' }] } };
}

export function rowNumber(alias: string): DataTransformerConfig {
  return calculate(alias, { mode: 'index' });
}

/** One row for each value of the keys. A column `total` that is reduced by `sum` becomes `total (sum)`. */
export function groupBy(keys: readonly string[], reducers: Record<string, string[]>): DataTransformerConfig {
  const fields = [
    ...keys.map((name) => [name, { operation: 'groupby', aggregations: [] }]),
    ...Object.entries(reducers).map(([name, aggregations]) => [
      name,
      { operation: 'aggregate', aggregations },
    ]),
  ];
  return { id: 'groupBy', options: { fields: Object.fromEntries(fields) } };
}

export function keepRowsWith(fieldName: string): DataTransformerConfig {
  const filters = [{ fieldName, config: { id: 'isNotNull', options: {} } }];
  return { id: 'filterByValue', options: { type: 'include', match: 'all', filters } };
}

/** InfluxQL orders by time only. */
export function sortBy(field: string, desc: boolean): DataTransformerConfig {
  return { id: 'sortBy', options: { sort: [{ field, desc }] } };
}

export function limit(rows: number): DataTransformerConfig {
  return { id: 'limit', options: { limitField: rows } };
}

/** Keeps these columns, in this order: Grafana returns the tags of a table in any. */
export function arrange(names: readonly string[]): DataTransformerConfig[] {
  const indexByName = Object.fromEntries(names.map((name, index) => [name, index]));
  return [
    { id: 'filterFieldsByName', options: { include: { names } } },
    { id: 'organize', options: { indexByName, excludeByName: {}, renameByName: {} } },
  ];
}
