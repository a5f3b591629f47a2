import { formatShare } from '@acme/core/portable';

/** No framework saw the request, or one answered it outside its routes. */
const NO_ROUTE = /^(unmatched|[A-Z_-]+ \/\*)$/;

/** Why most requests have no route and what to set, or nothing when most have one. */
export function unmatchedAdvice(routes: readonly { location: string; count: number }[]): string | undefined {
  const countOf = (rows: typeof routes): number => rows.reduce((sum, { count }) => sum + count, 0);
  const unnamed = routes.filter(({ location }) => NO_ROUTE.test(location));
  const share = countOf(unnamed) / countOf(routes);
  if (!(share > 0.5)) return undefined;
  const names = unnamed.map(({ location }) => `"${location}"`).join(' or ');
  const why = routes.every(({ location }) => location === 'unmatched')
    ? 'no framework named a route for them, as happens when the server is bundled or is not a covered one'
    : 'they met no route of the framework, as happens to static files, 404s and what a middleware or a mounted app answers';
  return (
    `${formatShare(share)} of requests are ${names}: ${why}. ` +
    'Name them with templates in the `routes` setting (`ACME_OTEL_ROUTES=/books/:id,/authors`), ' +
    'or call `setRoute()` from @acme/otel-register/api.'
  );
}
