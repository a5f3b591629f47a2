import type { ViewName } from '@acme/insights';
import { createStore } from './store.ts';

/** An empty or undefined value removes the parameter. */
export type Changes = Readonly<Record<string, string | number | undefined>>;

/** The parameters that follow the user from view to view. */
const SHARED = ['range', 'from', 'to', 'service', 'env', 'host', 'live'];

const search = createStore(location.search);
addEventListener('popstate', () => search.set(location.search));

/** All of the page's state is in the query string, so any screen can be bookmarked or sent to someone. */
export function useParameters(): URLSearchParams {
  return new URLSearchParams(search.useValue());
}

export function pick(parameters: URLSearchParams, names: readonly string[]): URLSearchParams {
  return new URLSearchParams([...parameters].filter(([name]) => names.includes(name)));
}

function hrefOf(parameters: URLSearchParams, changes: Changes): string {
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined || value === '') parameters.delete(name);
    else parameters.set(name, String(value));
  }
  return `?${parameters}`;
}

export function hrefTo(view: ViewName, changes: Changes = {}): string {
  return hrefOf(pick(new URLSearchParams(location.search), SHARED), { view, ...changes });
}

export function navigate(href: string): void {
  history.pushState(null, '', href);
  search.set(location.search);
}

export function changeParameters(changes: Changes): void {
  navigate(hrefOf(new URLSearchParams(location.search), changes));
}

/** For sorting and typing, which should not fill the browser's history. */
export function replaceParameters(changes: Changes): void {
  history.replaceState(null, '', hrefOf(new URLSearchParams(location.search), changes));
  search.set(location.search);
}
