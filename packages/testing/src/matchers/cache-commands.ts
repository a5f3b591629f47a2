import { toOperation } from '../capture/capture-queries.ts';
import { runOf } from '../capture/run.ts';
import type { OperationWork } from '../engine/work.ts';
import { readCount } from '../input/count.ts';
import { flag, oneOrMore, readOptions, word } from '../input/options.ts';
import { listTrips } from '../report/listing.ts';
import type { Verdict } from '../report/verdict.ts';
import { demandKnownCommands } from './known-commands.ts';
import { matching } from './query-filter.ts';

/** The commands of a pipeline or a MULTI travel together. */
function tripsOf(operations: readonly OperationWork[]): OperationWork[][] {
  const trips: OperationWork[][] = [];
  for (const command of operations.filter(({ kind }) => kind === 'cache')) {
    if (!(command.sharesTrip && trips.at(-1)?.push(command))) trips.push([command]);
  }
  return trips;
}

export async function toRunCacheCommands(
  subject: unknown,
  count: unknown,
  options?: unknown,
): Promise<Verdict> {
  const range = readCount(count);
  const filter = readOptions(options, { operation: oneOrMore(word), hit: flag, matching, debug: flag });
  const commands = filter.operation?.map((name) => name.toUpperCase());
  const isMeant = (command: OperationWork): boolean =>
    (commands?.includes(command.label) ?? true) &&
    (filter.hit === undefined || filter.hit === command.hit) &&
    (filter.matching?.test([command.label], toOperation(command)) ?? true);
  const trips = tripsOf((await runOf(subject, 'cache')).operations);
  demandKnownCommands(
    commands ?? [],
    trips.flat().map(({ label }) => label),
  );
  const counted = trips.filter((trip) => trip.some(isMeant));
  const others = trips.filter((trip) => !counted.includes(trip));
  const outcome = filter.hit === undefined ? undefined : `with a ${filter.hit ? 'hit' : 'miss'}`;
  const which = [commands && `for ${commands.join(' or ')}`, outcome, filter.matching?.text];
  return {
    pass: range.holds(counted.length),
    claim: [`make ${range.of('trip')} to Redis`, ...which].filter(Boolean).join(' '),
    actual: range.got(counted.length),
    details: () =>
      trips.length === 0
        ? ['The block sent no command.']
        : [
            listTrips(others.length > 0 ? 'Counted trips' : 'Trips', counted),
            listTrips('Other trips', others),
          ],
    counted: counted.flat(),
    debug: filter.debug,
  };
}
