import { demandInstrumented, readBlock, runBlock } from '../capture/run.ts';
import type { SqlWork } from '../engine/work.ts';
import { callback, flag, type Reader, readOptions, refuse, wholeNumber } from '../input/options.ts';
import { UsageError } from '../input/usage-error.ts';
import { groupBy, listQueries, plural } from '../report/listing.ts';
import type { Verdict } from '../report/verdict.ts';
import { demandKnownTables } from './known-tables.ts';
import { applyFilter, describeFilter, FILTER } from './query-filter.ts';
import { shortTableName } from './table-names.ts';

interface Round {
  readonly size: number;
  readonly queries: readonly SqlWork[];
}

const sizes: Reader<number[]> = (value, name) => {
  const list = Array.isArray(value) ? value.map((each) => wholeNumber(0)(each, name)) : [];
  const rises = list.every((size, at) => size > (list[at - 1] ?? -1));
  return list.length > 1 && rises ? list : refuse(name, 'two or more rising numbers, such as [2, 3]', value);
};

/** The shapes that ran more often in the larger round. */
function growth(smaller: Round, larger: Round): { query: SqlWork; from: number; to: number }[] {
  return groupBy(larger.queries, ({ statement }) => statement.fingerprint)
    .map(([query, ...rest]) => ({
      query,
      from: smaller.queries.filter(({ statement }) => statement.fingerprint === query.statement.fingerprint)
        .length,
      to: rest.length + 1,
    }))
    .filter(({ from, to }) => to > from);
}

/** One shape that grows counts too: a query that only the first round needs, to fill a cache, would hide it. */
function grows(smaller: Round, larger: Round): boolean {
  return (
    larger.queries.length > smaller.queries.length || growth(smaller, larger).some(({ from }) => from > 0)
  );
}

export async function toRunConstantQueries(subject: unknown, options: unknown): Promise<Verdict> {
  const block = readBlock(subject);
  const given = readOptions(options, { populate: callback, sizes, ...FILTER, debug: flag });
  if (!given.populate)
    throw new UsageError(
      'it needs "populate", a function that makes the data for a size: { populate: (size) => … }.',
    );
  const rounds: Round[] = [];
  let hasQueried = false;
  for (const size of given.sizes ?? [2, 3]) {
    await given.populate(size);
    const run = await runBlock(() => block(size));
    hasQueried ||= run.statements.length > 0;
    rounds.push({ size, queries: applyFilter(run, given) });
  }
  demandInstrumented('driver');
  await demandKnownTables(given.table);
  if (!hasQueried)
    throw new UsageError(
      'the block ran no query at any size, so there is nothing to compare. If that is meant, use toRunQueries(0).',
    );

  const steps = rounds.flatMap((larger, at) => {
    const smaller = rounds[at - 1];
    return smaller && grows(smaller, larger) ? { smaller, larger } : [];
  });
  const step = steps.at(-1);
  const shown = step?.larger ?? rounds.at(-1);
  const counts = rounds.map(
    ({ size, queries }) => `${plural(queries.length, 'query', 'queries')} at size ${size}`,
  );
  return {
    pass: !step,
    claim: `run a constant number of ${describeFilter(given)[1]} as the data grows`,
    actual: `got ${counts.join(', then ')}`,
    differences:
      step &&
      growth(step.smaller, step.larger).map(({ query: { statement, callSite }, from, to }) => {
        const table = shortTableName(statement.tables[0] ?? statement.operation);
        return `${table}: ${from} at size ${step.smaller.size}, ${to} at size ${step.larger.size} (+${to - from})${callSite && `, from ${callSite}`}`;
      }),
    details: () => [listQueries(`Queries at size ${shown?.size}`, shown?.queries ?? [])],
    counted: shown?.queries ?? [],
    debug: given.debug,
  };
}
