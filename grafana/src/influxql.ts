import {
  COMMON_TAGS,
  type FieldOf,
  MEASUREMENTS,
  type Measurement,
  type MeasurementDefinition,
  type TagOf,
} from '@acme/schema';

/** Gives the InfluxQL for one field of a measurement. */
export type Read<Field extends string> = (field: Field) => string;

interface Selection<M extends Measurement> {
  readonly from: M;
  /** Expressions by column name. */
  readonly columns: (read: Read<FieldOf<NoInfer<M>>>) => Record<string, string>;
  /** Tags that follow the dashboard variable of the same name, besides service, env and host. */
  readonly filters?: readonly TagOf<NoInfer<M>>[];
  readonly where?: readonly string[];
  readonly groupBy?: readonly TagOf<NoInfer<M>>[];
}

interface Rollup<M extends Measurement> extends Selection<M> {
  /** Also group by the chart's step, and show this for a step without points. */
  readonly emptyStep?: '0' | 'null';
  /** For arithmetic on fields that older points lack: without this, one such field makes the result null. */
  readonly missingIsZero?: boolean;
}

/** Variables are users' text. The regex format escapes all of it, where the quoting formats miss backslashes. */
export function matchesVariable(name: string): string {
  return `"${name}" =~ /^\${${name}:regex}$/`;
}

export function isOneOf<M extends Measurement>(tag: TagOf<M>, values: readonly string[]): string {
  return `(${values.map((value) => `"${tag}" = '${value}'`).join(' OR ')})`;
}

/** Reads each field merged by its rule in the schema, as the built-in dashboard does. */
export function mergedFields<M extends Measurement>(measurement: M): Read<FieldOf<M>> {
  const { fields }: MeasurementDefinition = MEASUREMENTS[measurement];
  return (field) => {
    const { merge, type } = fields[field] ?? {};
    // `fill(0)` passes over a field that was never written, unless it is told the type.
    const isNewSum = merge === 'sum' && field.includes('.');
    return `${merge}("${field}"${isNewSum ? `::${type}` : ''})`;
  };
}

export function quotedList(names: readonly string[]): string {
  return names.map((name) => `"${name}"`).join(', ');
}

function select<M extends Measurement>(query: Rollup<M>, read: Read<FieldOf<M>>): string {
  const { from, columns, filters = [], where = [], groupBy = [], emptyStep, missingIsZero } = query;
  const fill = missingIsZero ? '0' : emptyStep;
  const projection = Object.entries(columns(read)).map(([name, expression]) => `${expression} AS "${name}"`);
  const conditions = ['$timeFilter', ...[...COMMON_TAGS, ...filters].map(matchesVariable), ...where];
  const groups = [...(emptyStep ? ['time($__interval)'] : []), ...groupBy.map((tag) => `"${tag}"`)];
  return [
    `SELECT ${projection.join(', ')} FROM "${from}" WHERE ${conditions.join(' AND ')}`,
    ...(groups.length > 0 ? [`GROUP BY ${groups.join(', ')}`] : []),
    ...(fill ? [`fill(${fill})`] : []),
  ].join(' ');
}

/** Merges the points in the dashboard's time range. */
export function rollup<M extends Measurement>(query: Rollup<M>): string {
  return select(query, mergedFields(query.from));
}

/** A rollup's rows where a condition on its columns holds, like SQL's HAVING. */
export function rollupHaving<M extends Measurement>(condition: string, query: Rollup<M>): string {
  const columns = quotedList(Object.keys(query.columns(String)));
  const groups = query.groupBy ? ` GROUP BY ${quotedList(query.groupBy)}` : '';
  return `SELECT ${columns} FROM (${rollup(query)}) WHERE ${condition}${groups}`;
}

/** Reads points one by one. */
export function points<M extends Measurement>(query: Selection<M>): string {
  return select(query, (field) => `"${field}"`);
}

export function samples(query: Omit<Selection<'spans'>, 'from'>): string {
  return points({ from: 'spans', ...query });
}

/** In a subquery, InfluxDB 1.x cuts a quotient of integers to an integer, so the part is made a float. */
export function ratio(part: string, whole: string): string {
  return `1.0 * ${part} / ${whole}`;
}

/** A chart's step is never shorter than a rollup window, so this holds at any zoom. */
export function perSecond(countInStep: string): string {
  return `${countInStep} * 1000 / $__interval_ms`;
}

export function perSecondOfRange(count: string): string {
  return `${count} * 1000 / (\${__to} - \${__from})`;
}

/** InfluxDB 3 copies both sides of a division as it plans, so a long dividend is multiplied instead. */
export function over(dividend: string, divisor: string): string {
  return `${dividend}*(1.0/${divisor})`;
}

/** The steepest bend whose `exp` is still finite. */
const STEEPNESS = 700;

/**
 * The smaller of two values that are not negative, at most 0.1% low where they nearly meet. InfluxQL has no
 * `min` of two, and the exact form names `value` twice, which doubles the time of a percentile query.
 */
export function atMost(value: string, limit: string): string {
  return `${limit} * (1 - ${1 / STEEPNESS} * ln(1 + exp(${STEEPNESS} * (1 - ${over(value, limit)}))))`;
}

/** InfluxQL has no `max` of two values. */
export function atLeastZero(value: string): string {
  return `((${value} + abs(${value})) / 2)`;
}
