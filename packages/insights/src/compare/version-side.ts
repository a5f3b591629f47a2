import { type StoreReader, VERSION_TAG } from '@acme/schema';
import { loadErrors } from '../errors.ts';
import { loadFindings } from '../findings.ts';
import { loadJobs } from '../jobs.ts';
import { loadOperations } from '../operations.ts';
import { loadQueries } from '../queries.ts';
import { loadRouteBriefs, loadRoutes } from '../requests.ts';
import type { ViewQuery } from '../view-query.ts';
import type { AppVersion } from './app-versions.ts';
import type { Side } from './side.ts';
import { readerOf } from './version-reader.ts';

async function loadBasics(
  reader: StoreReader,
  query: ViewQuery,
  version: AppVersion,
): Promise<Omit<Side, keyof Details>> {
  const [jobs, findings] = await Promise.all([loadJobs(reader, query), loadFindings(reader, query)]);
  return {
    name: version.version,
    isFormatOne: version.slices.every(({ where }) => !where[VERSION_TAG]),
    jobs,
    findings,
  };
}

type Details = Pick<Side, 'routes' | 'queries' | 'operations' | 'errors'>;

async function loadDetails(reader: StoreReader, query: ViewQuery): Promise<Details> {
  const [routes, queries, operations, errors] = await Promise.all([
    loadRoutes(reader, query),
    loadQueries(reader, query),
    loadOperations(reader, query),
    loadErrors(reader, query),
  ]);
  return { routes, queries, operations, errors };
}

export async function loadVersionSide(
  reader: StoreReader,
  { range }: ViewQuery,
  version: AppVersion,
): Promise<Side> {
  const own = readerOf(reader, version);
  const [basics, details] = await Promise.all([
    loadBasics(own, { range }, version),
    loadDetails(own, { range }),
  ]);
  return { ...basics, ...details };
}

/** A side that is quick to read: it has no queries, operations or errors, and its routes only p50 and p95. */
export interface Outline {
  side: Side;
  /** The side with all of those at these locations. */
  fillIn(locations: string[]): Promise<Side>;
}

export async function loadOutline(
  reader: StoreReader,
  { range }: ViewQuery,
  version: AppVersion,
): Promise<Outline> {
  const own = readerOf(reader, version);
  const [basics, briefs] = await Promise.all([
    loadBasics(own, { range }, version),
    loadRouteBriefs(own, { range }, { withP99: false }),
  ]);
  const routes = briefs.map((brief) => ({ ...brief, p90: null }));
  const side = { ...basics, routes, queries: [], operations: [], errors: [] };
  return {
    side,
    async fillIn(locations) {
      if (locations.length === 0) return side;
      const details = await loadDetails(own, { range, location: locations });
      const whole = new Map(details.routes.map((route) => [route.location, route]));
      return { ...basics, ...details, routes: routes.map((route) => whole.get(route.location) ?? route) };
    },
  };
}
