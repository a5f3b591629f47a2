import { considerProbe } from '@acme/call-sites';
import { scopeOf, warn } from '@acme/core';

/** Names the route of the running request, such as `/books/:id`, in place of any name that a framework gives it. */
export function setRoute(template: string): void {
  if (typeof template !== 'string') {
    warn('setRoute', 'setRoute takes a template, such as "/books/:id". The call was ignored.');
    return;
  }
  const scope = scopeOf();
  if (scope?.kind !== 'request' || scope.ended) return;
  scope.pinRoute(template);
  considerProbe(scope);
}
