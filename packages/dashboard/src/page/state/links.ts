import { hrefTo } from './address.ts';

export function routeHref({ location }: { location: string }): string {
  return hrefTo('route', { location });
}

export function queryHref({ fingerprint }: { fingerprint: string }): string {
  return hrefTo('query', { fingerprint });
}

export function findingHref(finding: {
  kind: string;
  location: string;
  fingerprint: string;
  service?: string;
}): string {
  const { kind, location, fingerprint, service } = finding;
  return hrefTo('findings', { kind, location, fingerprint, of: service });
}

export function requestHref(request: { requestId: string; location?: string; timeMs?: number }): string {
  return hrefTo('request', { id: request.requestId, location: request.location, at: request.timeMs });
}
