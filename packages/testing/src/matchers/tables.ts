import type { Statement } from '@acme/sql';
import { queriesOf, runOf } from '../capture/run.ts';
import type { SqlWork } from '../engine/work.ts';
import { exactly, type Range, readTableCounts, SOME } from '../input/count.ts';
import { flag, type Options, oneOrMore, readOptions, word } from '../input/options.ts';
import { LOAD_OPTIONS, type Settings, settings } from '../input/settings.ts';
import { UsageError } from '../input/usage-error.ts';
import { isPlain } from '../input/values.ts';
import { groupBy, listCounted } from '../report/listing.ts';
import type { Verdict } from '../report/verdict.ts';
import { withInnerWrites } from './inner-writes.ts';
import { demandKnownTables } from './known-tables.ts';
import { isSameTable, shortTableName } from './table-names.ts';

const WAYS = {
  load: { verb: 'load', heading: 'Loads' },
  insert: { verb: 'insert into', heading: 'Inserts' },
  update: { verb: 'update', heading: 'Updates' },
  delete: { verb: 'delete from', heading: 'Deletes' },
};

const OPTIONS = { only: flag, debug: flag };

type Way = keyof typeof WAYS;

type LoadRule = Pick<Settings, 'exists' | 'joins'>;

/** A write changes only its target. */
function touchedBy(
  { kind, operation, tables, housekeeping }: Statement,
  way: Way,
  rule: LoadRule,
): readonly string[] {
  const isMeant = kind === way || (way === 'load' && kind === 'exists' && rule.exists);
  if (!isMeant || housekeeping) return [];
  return (way === 'load' && rule.joins) || operation === 'TRUNCATE' ? tables : tables.slice(0, 1);
}

/** For each statement of a query, the tables that it touches in this way. */
function touchesOf({ parts, dialect }: SqlWork, way: Way, rule: LoadRule): string[][] {
  return parts.map((part) => [
    ...new Set(withInnerWrites(part, dialect).flatMap((each) => touchedBy(each, way, rule))),
  ]);
}

function readExpected(tables: unknown, only: boolean | undefined): Map<string, Range> | undefined {
  if (tables === undefined) {
    if (only) throw new UsageError('"only" needs the tables that are allowed, such as { users: 1 }.');
    return undefined;
  }
  if (typeof tables === 'string' || Array.isArray(tables))
    return new Map(oneOrMore(word)(tables, 'tables').map((table) => [table, SOME]));
  if (
    isPlain(tables) &&
    ['only', 'debug', ...Object.keys(LOAD_OPTIONS)].some((name) => typeof tables[name] === 'boolean')
  )
    throw new UsageError('options are the second argument, as in ({ users: 1 }, { only: true }).');
  const expected = readTableCounts(tables);
  if (expected.size === 0 && !only)
    throw new UsageError('{} names no table, so it would always hold. Leave it out to mean any table.');
  return expected;
}

/** Makes the matcher for one way of touching tables. */
export function tableMatcher(way: Way) {
  const { verb, heading } = WAYS[way];
  return async (subject: unknown, tables?: unknown, options?: unknown): Promise<Verdict> => {
    const given: Options<typeof OPTIONS & typeof LOAD_OPTIONS> = readOptions(
      options,
      way === 'load' ? { ...OPTIONS, ...LOAD_OPTIONS } : OPTIONS,
    );
    const { only, debug } = given;
    const rule = { ...settings(), ...given };
    const expected = readExpected(tables, only);
    const queries = queriesOf(await runOf(subject, 'driver'));
    await demandKnownTables(expected?.keys());

    const touches = queries.flatMap((query) => touchesOf(query, way, rule));
    const counted = queries.filter((query) => touchesOf(query, way, rule).flat().length > 0);
    const details = (): string[] => listCounted(heading, counted, queries);
    const named = [...(expected ?? [])];
    const unnamed = groupBy(
      touches.flat().filter((table) => !named.some(([name]) => isSameTable(name, table))),
      (table) => shortTableName(table).toLowerCase(),
    ).map((group) => ({ name: shortTableName(group[0]), range: exactly(0), count: group.length }));
    if (!expected) {
      const differences = unnamed.map(({ name, range, count }) => `${name}: expected 0, ${range.got(count)}`);
      return { pass: counted.length > 0, claim: `${verb} any table`, differences, details, counted, debug };
    }

    const rows = named.map(([name, range]) => ({
      name,
      range,
      count: touches.filter((touched) => touched.some((table) => isSameTable(name, table))).length,
    }));
    if (only) rows.push(...unnamed);
    const wrong = rows.filter(({ range, count }) => !range.holds(count));
    return {
      pass: wrong.length === 0,
      claim: `${verb} ${only ? 'only ' : ''}these tables this often`,
      differences: [...new Set([...wrong, ...rows])].map(
        ({ name, range, count }) => `${name}: expected ${range.text}, ${range.got(count)}`,
      ),
      details,
      counted,
      debug,
    };
  };
}
