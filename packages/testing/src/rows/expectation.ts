import type { Range } from '../input/count.ts';
import { refuse } from '../input/options.ts';
import { didYouMean } from '../input/suggest.ts';
import { UsageError } from '../input/usage-error.ts';
import { isAsymmetricMatcher, isPlain, show } from '../input/values.ts';
import { plural } from '../report/listing.ts';
import { assign } from './assignment.ts';
import { findColumn, type Table } from './catalog.ts';
import { type Condition, unmet, valueIn } from './compare.ts';
import type { Row } from './database.ts';
import type { Wanted } from './wanted.ts';

/** What a test says of one row: values by column, or a matcher for all of it. */
interface Description {
  readonly text: string;
  /** How the row differs, in words. Empty if it suits. */
  differences(row: Row): string[];
}

/** The new rows that are expected in one table, within one scope. */
export interface Expectation {
  /** Such as `posts where { user_id: 7 }`. */
  readonly label: string;
  readonly range: Range;
  readonly scope: Description | undefined;
  /** One for each row, or none. */
  readonly attributes: readonly Description[];
}

/** A function that gives nothing would let every row through. */
function valuesFrom(answer: unknown): unknown {
  if (isPlain(answer) && Object.keys(answer).length > 0) return answer;
  throw new UsageError(
    `a function in "attributes" must return values by column, as in (row) => ({ slug: slugOf(row.title) }), but gave ${show(answer)}.`,
  );
}

function both(outer: Description | undefined, inner: Description | undefined): Description | undefined {
  if (!outer || !inner) return outer ?? inner;
  return {
    text: `${outer.text} and ${inner.text}`,
    differences: (row) => [...outer.differences(row), ...inner.differences(row)],
  };
}

function readDescription(given: unknown, table: Table, option: string): Description {
  const text = show(given);
  if (isAsymmetricMatcher(given))
    return { text, differences: (row) => (given.asymmetricMatch(row) ? [] : ['the matcher refuses it']) };
  if (typeof given === 'function' && option === 'attributes')
    return {
      text: 'what the function gives',
      differences: (row) => readDescription(valuesFrom(given(row)), table, option).differences(row),
    };
  if (!isPlain(given)) return refuse(option, 'an object of values by column, or a list of them', given);
  const conditions = Object.entries(given).map(([name, expected]): Condition => {
    if (expected === undefined)
      throw new UsageError(`"${option}" has undefined for "${name}". Write null for NULL.`);
    return { column: findColumn(table, name, option), expected };
  });
  return {
    text,
    differences: (row) =>
      unmet(conditions, row).map(
        ({ column, expected }) =>
          `${column.name}: expected ${show(expected)}, got ${show(valueIn(row, column.name))}`,
      ),
  };
}

/** The part of an option that is meant for one table: options can be given by table, or once for all. */
export function optionFor(table: string, tables: readonly string[], given: unknown, option: string): unknown {
  if (!isPlain(given) || isAsymmetricMatcher(given)) return given;
  const isByTable = tables.some(
    (name) => isPlain(given[name]) || Array.isArray(given[name]) || isAsymmetricMatcher(given[name]),
  );
  if (!isByTable) return given;
  const stranger = Object.keys(given).find((name) => !tables.includes(name));
  if (stranger === undefined) return given[table];
  throw new UsageError(
    `"${option}" names the table "${stranger}", which has no count.${didYouMean(stranger, tables)}`,
  );
}

/** One expectation for each scope. */
export function readExpectations(
  table: Table,
  wanted: Wanted,
  options: Omit<Wanted, 'range'>,
): Expectation[] {
  if (wanted.where !== undefined && options.attributes !== undefined)
    throw new UsageError(`${table.name} has a list of scopes, so give "attributes" in each scope.`);
  const { range, attributes = options.attributes } = wanted;
  const { where } = options;
  const listOf = (given: unknown, option: string): Description[] =>
    (given === undefined ? [] : [given].flat()).map((each) => readDescription(each, table, option));
  const described = listOf(attributes, 'attributes');
  if (attributes !== undefined && (range.least !== range.most || described.length !== range.least))
    throw new UsageError(
      `"attributes" needs one object for each row, but has ${described.length} for ${range.of('new row')} in ${table.name}.`,
    );
  const scopes = listOf(where, 'where');
  if (where !== undefined && scopes.length === 0) refuse('where', 'one scope or more', where);
  const own = wanted.where === undefined ? undefined : readDescription(wanted.where, table, 'where');
  return (scopes.length > 0 ? scopes.map((scope) => both(scope, own)) : [own]).map((scope) => ({
    label: scope ? `${table.name} where ${scope.text}` : table.name,
    range,
    scope,
    attributes: described,
  }));
}

export function suits(description: Description | undefined, row: Row): boolean {
  return !description || description.differences(row).length === 0;
}

/** A line for each description that no row of its own suits, with how the nearest free row differs. */
export function attributeFaults({ label, attributes }: Expectation, rows: readonly Row[]): string[] {
  const assigned = assign(attributes, rows, suits);
  const free = new Set(rows.filter((_, at) => !assigned.includes(at)));
  return attributes.flatMap((description, at) => {
    if (assigned[at] !== undefined) return [];
    const [nearest] = [...free]
      .map((row) => ({ row, differences: description.differences(row) }))
      .sort((a, b) => a.differences.length - b.differences.length);
    if (nearest) free.delete(nearest.row);
    const opening =
      rows.length === 1
        ? `${label}: the new row does not match ${description.text}`
        : `${label}: of ${plural(rows.length, 'new row')}, none is left that matches ${description.text}. The nearest has`;
    return [opening, ...(nearest?.differences ?? []).map((line) => `  ${line}`)];
  });
}
