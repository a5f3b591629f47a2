import { LIMITS, shortName } from '../limits.ts';

// A string that is built anew for each request would have to be flattened and hashed for its first lookup.
const byMethod = new Map<string, Map<string, string>>();

/** Such as `GET /books/:id`. `method` is one of the known ones. */
export function locationOf(method: string, route: string): string {
  const byRoute = byMethod.get(method);
  const known = byRoute?.get(route);
  if (known) return known;
  const location = shortName(`${method} ${route}`);
  if ((byRoute?.size ?? 0) < LIMITS.locations && route.length <= LIMITS.nameLength) {
    byMethod.set(method, (byRoute ?? new Map()).set(route, location));
  }
  return location;
}

const KNOWN_METHODS = new Set([
  'GET',
  'HEAD',
  'POST',
  'PUT',
  'DELETE',
  'CONNECT',
  'OPTIONS',
  'TRACE',
  'PATCH',
  'QUERY',
]);

/** The method, or `_OTHER`: clients choose it, so it must not make new series. */
export function knownMethod(method: unknown): string {
  return typeof method === 'string' && KNOWN_METHODS.has(method) ? method : '_OTHER';
}
