import { joinPaths, matchingPath } from './express-paths.ts';
import type { ServedRequest } from './served-request.ts';

export type Next = (this: unknown, signal?: unknown) => unknown;

export interface Route {
  readonly path: unknown;
  readonly stack: readonly object[];
}

export interface Position {
  readonly url: string;
  readonly baseUrl?: string;
}

/** What is passed to `next` is an error, unless it steers the router. */
export function isError(signal: unknown): boolean {
  return Boolean(signal) && signal !== 'route' && signal !== 'router';
}

/** One request's way through Express's routers. `req.baseUrl` holds raw values, so this keeps the template. */
export class Walk {
  route: Route | undefined;
  #prefix = '';
  #baseUrlLength = 0;

  constructor(readonly request: ServedRequest) {}

  nameRoute(route: Route, { url }: Position): void {
    const { path, stack } = route;
    this.route = route;
    const template = Array.isArray(path) && stack[0] ? matchingPath(stack[0], path, url, true) : String(path);
    this.request.setRoute(joinPaths(this.#prefix, template));
  }

  /** Gives the `next` to hand to the route. */
  enterRoute(route: Route, position: Position, response: { headersSent: boolean }, next: Next): Next {
    // An earlier route has answered, and called `next` all the same.
    if (response.headersSent && this.route) return next;
    this.nameRoute(route, position);
    return (signal) => {
      if (!isError(signal) && !response.headersSent) this.request.isPassedOn = true;
      return next(signal);
    };
  }

  /** Gives the `next` to hand to what is mounted at `path`: a router, an app or a middleware. */
  enterMount(layer: object, path: unknown, { url, baseUrl = '' }: Position, next: Next): Next {
    const { request } = this;
    const prefix = this.#prefix;
    const baseUrlLength = this.#baseUrlLength;
    const { mountRoute } = request;
    const template = Array.isArray(path)
      ? matchingPath(layer, path, baseUrl.slice(baseUrlLength) || '/', false)
      : String(path);
    this.#prefix = joinPaths(prefix, template);
    this.#baseUrlLength = baseUrl.length;
    request.mountRoute = url === '/' || url.startsWith('/?') ? this.#prefix : joinPaths(this.#prefix, '/*');
    return (signal) => {
      this.#prefix = prefix;
      this.#baseUrlLength = baseUrlLength;
      if (!isError(signal)) request.mountRoute = mountRoute;
      return next(signal);
    };
  }
}
