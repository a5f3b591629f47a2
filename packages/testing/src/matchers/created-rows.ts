import { queriesOf, type Run, readBlock, runBlock } from '../capture/run.ts';
import { exactly } from '../input/count.ts';
import { flag, type Options, readOptions, unread, word } from '../input/options.ts';
import { STRATEGY_OPTIONS, settings } from '../input/settings.ts';
import { show } from '../input/values.ts';
import { listQueries } from '../report/listing.ts';
import type { Verdict } from '../report/verdict.ts';
import { findTable, type Table } from '../rows/catalog.ts';
import { readComputed } from '../rows/computed.ts';
import { connect, type Row } from '../rows/database.ts';
import {
  attributeFaults,
  type Expectation,
  optionFor,
  readExpectations,
  suits,
} from '../rows/expectation.ts';
import { notReturned } from '../rows/returned.ts';
import { watchTable } from '../rows/strategies.ts';
import { readWanted, type Wanted } from '../rows/wanted.ts';
import { which } from '../rows/which.ts';

const MAX_SHOWN_ROWS = 10;
const OPTIONS = {
  attributes: unread,
  computed: unread,
  which,
  where: unread,
  returned: flag,
  ...STRATEGY_OPTIONS,
  debug: flag,
};

type Given = Options<typeof OPTIONS>;

interface Outcome {
  readonly table: Table;
  readonly created: readonly Row[];
  /** With the new rows in each one's scope. */
  readonly scopes: readonly (Expectation & { readonly rows: readonly Row[] })[];
}

async function observe(
  subject: unknown,
  handle: unknown,
  counts: ReadonlyMap<string, readonly Wanted[]>,
  given: Given,
  optionOf: (table: string, option: 'where' | 'attributes' | 'computed') => unknown,
): Promise<{ run: Run; outcomes: Outcome[] }> {
  const block = readBlock(subject);
  const db = await connect(handle);
  const watched = [];
  for (const [name, wanted] of counts) {
    const table = await findTable(db, name);
    const computed = readComputed(table, optionOf(name, 'computed'));
    const options = { where: optionOf(name, 'where'), attributes: optionOf(name, 'attributes') };
    const expectations = wanted.flatMap((each) => readExpectations(computed.table, each, options));
    const newRows = await watchTable(db, table, { ...settings(), ...given });
    watched.push({ table, computed, expectations, newRows });
  }
  const run = await runBlock(block);
  const outcomes: Outcome[] = [];
  for (const { table, computed, expectations, newRows } of watched) {
    const created: Row[] = [];
    for (const row of await newRows()) created.push(await computed.addTo(row));
    const scopes = expectations.map((each) => ({
      ...each,
      rows: created.filter((row) => suits(each.scope, row)),
    }));
    outcomes.push({ table, created, scopes });
  }
  return { run, outcomes };
}

const inScope = ({ scopes }: Outcome): Row[] => [...new Set(scopes.flatMap(({ rows }) => rows))];

function returnFaults({ result }: Run, table: Table, rows: readonly Row[]): string[] {
  return notReturned(result, rows, table).map(
    (row) =>
      `${table.name}: the block returned ${show(result)}, which does not hold the new row ${show(row)}`,
  );
}

function details(run: Run, outcomes: readonly Outcome[]): string[] {
  const lists = outcomes.map(({ table, created }) => {
    const lines = created.slice(0, MAX_SHOWN_ROWS).map((row) => `  ${show(row)}`);
    if (created.length > lines.length) lines.push(`  … and ${created.length - lines.length} more`);
    return created.length > 0 ? [`New rows in ${table.name}:`, ...lines].join('\n') : '';
  });
  const queries = queriesOf(run);
  const hasInserted = queries.some(({ statement, errorType }) => statement.kind === 'insert' && !errorType);
  const hint =
    hasInserted && outcomes.every(({ created }) => created.length === 0)
      ? 'If an INSERT below should have counted: it may have been rolled back, or be in a transaction that the given handle cannot see.'
      : '';
  return [...lists, hint, listQueries('Queries', queries)];
}

/** Counts come first, and `which` last: each check can rely on those before it. */
async function judge(run: Run, outcomes: readonly Outcome[], given: Given, forWhich: readonly unknown[]) {
  const scopes = outcomes.flatMap((outcome) => outcome.scopes);
  const counts = scopes.map(
    ({ label, range, rows }) => `${label}: expected ${range.text}, ${range.got(rows.length)}`,
  );
  if (scopes.some(({ range, rows }) => !range.holds(rows.length)))
    return { pass: false, differences: counts };
  const faults = scopes.flatMap((scope) => attributeFaults(scope, scope.rows));
  if (given.returned)
    faults.push(...outcomes.flatMap((each) => returnFaults(run, each.table, inScope(each))));
  for (const rows of forWhich) if (faults.length === 0) faults.push(...((await given.which?.(rows)) ?? []));
  return { pass: faults.length === 0, differences: faults.length > 0 ? faults : counts };
}

/** For the negation, which asks for no such row at all: two of them must not pass for "not one". */
async function judgeAny(run: Run, { table, scopes }: Outcome, given: Given) {
  const differences: string[] = [];
  for (const { label, attributes, rows } of scopes) {
    let count = 0;
    for (const row of rows.filter((each) => suits(attributes[0], each))) {
      if (given.returned && returnFaults(run, table, [row]).length > 0) continue;
      if (!(await given.which?.(row))?.length) count++;
    }
    const described = attributes[0] ? ` with ${attributes[0].text}` : '';
    if (count > 0) differences.push(`${label}${described}: expected 0, ${exactly(0).got(count)}`);
  }
  return { pass: differences.length > 0, differences };
}

export async function toCreateRow(
  this: { readonly isNot: boolean },
  subject: unknown,
  db: unknown,
  table: unknown,
  options?: unknown,
): Promise<Verdict> {
  const name = word(table, 'table');
  const given = readOptions(options, OPTIONS);
  const counts = new Map([[name, [{ range: exactly(1) }]]]);
  const { run, outcomes } = await observe(subject, db, counts, given, (_, option) => given[option]);
  const [outcome] = outcomes;
  const judged =
    this.isNot && outcome
      ? judgeAny(run, outcome, given)
      : judge(run, outcomes, given, outcomes.flatMap(inScope));
  return {
    ...(await judged),
    claim: `create a row in ${name}`,
    details: () => details(run, outcomes),
    counted: queriesOf(run),
    debug: given.debug,
  };
}

export async function toCreateRows(
  subject: unknown,
  db: unknown,
  tables: unknown,
  options?: unknown,
): Promise<Verdict> {
  const counts = readWanted(tables);
  const given = readOptions(options, OPTIONS);
  const { run, outcomes } = await observe(subject, db, counts, given, (table, option) =>
    optionFor(table, [...counts.keys()], given[option], option),
  );
  const byTable = Object.fromEntries(outcomes.map((outcome) => [outcome.table.name, inScope(outcome)]));
  const judged = await judge(run, outcomes, given, [byTable]);
  return {
    ...judged,
    claim: 'create these rows',
    details: () => details(run, outcomes),
    counted: queriesOf(run),
    debug: given.debug,
  };
}
