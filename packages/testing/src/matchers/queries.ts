import { queriesOf, runOf } from '../capture/run.ts';
import { readCount } from '../input/count.ts';
import { flag, readOptions } from '../input/options.ts';
import { listCounted } from '../report/listing.ts';
import type { Verdict } from '../report/verdict.ts';
import { demandKnownTables } from './known-tables.ts';
import { applyFilter, describeFilter, FILTER } from './query-filter.ts';

export async function toRunQueries(subject: unknown, count: unknown, options?: unknown): Promise<Verdict> {
  const range = readCount(count);
  const filter = readOptions(options, { ...FILTER, debug: flag });
  const run = await runOf(subject, 'driver');
  await demandKnownTables(filter.table);
  const counted = applyFilter(run, filter);
  return {
    pass: range.holds(counted.length),
    claim: `run ${range.of(...describeFilter(filter))}`,
    actual: range.got(counted.length),
    details: () => listCounted('Counted queries', counted, queriesOf(run)),
    counted,
    debug: filter.debug,
  };
}
