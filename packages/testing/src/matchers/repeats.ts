import { queriesOf, runOf } from '../capture/run.ts';
import { flag, readOptions, wholeNumber } from '../input/options.ts';
import { groupByChain } from '../report/chains.ts';
import { groupBy, listCounted, plural } from '../report/listing.ts';
import type { Verdict } from '../report/verdict.ts';
import { demandKnownTables } from './known-tables.ts';
import { applyFilter, describeFilter, FILTER } from './query-filter.ts';

const FIX =
  'Fetch or write these rows in one query, with a join, an IN list or eager loading. If the loop is meant, wrap it in allowRepeats().';

/** As in production, a repeat is one shape of statement from one chain of callers. */
export async function toRepeatQueries(subject: unknown, options?: unknown): Promise<Verdict> {
  const {
    threshold = 2,
    debug,
    ...filter
  } = readOptions(options, { ...FILTER, threshold: wholeNumber(2), debug: flag });
  const run = await runOf(subject, 'driver');
  await demandKnownTables(filter.table);
  const loops = groupBy(
    applyFilter(run, filter).filter(({ repeatsAllowed }) => !repeatsAllowed),
    ({ statement }) => statement.fingerprint,
  )
    .flatMap((shape) => groupByChain(shape))
    .filter((group) => group.length >= threshold);
  const [one] = describeFilter(filter);
  return {
    pass: loops.length > 0,
    claim: `run the same ${one} ${threshold === 2 ? 'twice' : `${threshold} times`} from one line`,
    actual: loops.length > 0 ? `found ${plural(loops.length, 'N+1')}` : 'found no N+1',
    details: () => [
      ...listCounted('Repeated queries', loops.flat(), queriesOf(run)),
      loops.length > 0 ? FIX : '',
    ],
    counted: loops.flat(),
    debug,
  };
}
