import { considerProbe } from '@acme/call-sites';
import { scopeOf, warn } from '@acme/core';

/** Names the route of the running request, such as `/books/:id`, where no covered framework does. */
export function setRoute(template: string): void {
  if (typeof template !== 'string') {
    warn('setRoute', 'setRoute takes a template, such as "/books/:id". The call was ignored.');
    return;
  }
  const scope = scopeOf();
  if (scope?.kind !== 'request' || scope.ended) return;
  scope.setAttribute('http.route', template);
  considerProbe(scope);
}
