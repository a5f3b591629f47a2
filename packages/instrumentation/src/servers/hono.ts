// Hono's dispatch is private. Its router gives it every handler that takes the path, middleware included.
import { warnOfBug } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { hideOwnFrames } from '../own-frames.ts';
import { decoded, isWildcard } from './route-templates.ts';
import { ANY_PATH, activeRequest, type ServedRequest } from './served-request.ts';

interface Handler {
  (context: object, next: unknown): unknown;
  /** The app's own, when a sub-app's error handler has been put around it. */
  readonly __COMPOSED_HANDLER?: Handler;
}

interface Route {
  readonly method: string;
  readonly path: string;
  readonly handler: Handler;
}

type Entry = readonly [readonly [Handler, Route], parameters: unknown];
type Matches = readonly [entries: readonly Entry[], ...values: unknown[]];

interface Router {
  match(this: Router, method: string, path: string): Matches;
}

const routed = new WeakSet<ServedRequest>();

/** Hono's own rule: a handler that takes `next` is middleware. */
function isMiddleware(handler: Handler): boolean {
  return handler.__COMPOSED_HANDLER ? isMiddleware(handler.__COMPOSED_HANDLER) : handler.length > 1;
}

function name(served: ServedRequest, routes: readonly Route[]): void {
  const route =
    routes.find(({ handler }) => !isMiddleware(handler)) ??
    routes.findLast(({ method, path }) => method !== 'ALL' && !isWildcard(path));
  if (route) served.setRoute(route.path);
  else
    served.mountRoute = routes.reduce(
      (best, { path }) => (path.length > best.length ? path : best),
      ANY_PATH,
    );
}

const ERROR = Symbol('acme-otel.error');

function noteError(error: unknown): void {
  hideOwnFrames(error);
  activeRequest()?.span.noteError(error);
}

function rethrow(error: unknown): never {
  noteError(error);
  throw error;
}

/** Hono writes a later handler's error on the context, and then calls the app's error handler. */
const ERROR_PROPERTY: PropertyDescriptor & ThisType<{ [ERROR]?: unknown }> = {
  get() {
    return this[ERROR];
  },
  set(error: unknown) {
    this[ERROR] = error;
    if (error !== undefined) noteError(error);
  },
};

/** Only the first handler is wrapped, as the way to the context. */
function notingErrors(handler: Handler): Handler {
  return function (this: unknown, context, next) {
    Reflect.defineProperty(context, 'error', ERROR_PROPERTY);
    try {
      const result = handler.call(this, context, next);
      return result instanceof Promise ? result.catch(rethrow) : result;
    } catch (error) {
      return rethrow(error);
    }
  };
}

function watch(matches: Matches, path: string): Matches {
  try {
    const served = activeRequest();
    // A handler may hand its request to another app, or ask an app for some other path.
    if (!served || (routed.has(served) && decoded(path) !== decoded(served.span.path ?? ''))) return matches;
    routed.add(served);
    const [entries, ...values] = matches;
    name(
      served,
      entries.map(([[, route]]) => route),
    );
    const [first] = entries;
    if (!first) return matches;
    const [[handler, route], parameters] = first;
    return [entries.with(0, [[notingErrors(handler), route], parameters]), ...values];
  } catch (error) {
    warnOfBug('naming a Hono route', error);
    return matches;
  }
}

function patchMatch(router: Router): void {
  wrapMethod(
    router,
    'match',
    (original) =>
      function (method, path) {
        const before = this.match;
        const matches = original.call(this, method, path);
        // SmartRouter puts the router that it has chosen in its own place.
        if (this.match !== before) patchMatch(this);
        return watch(matches, path);
      },
  );
}

const patchSmart = ({ SmartRouter }: { SmartRouter: { prototype: Router } }) =>
  patchMatch(SmartRouter.prototype);
const patchPattern = ({ PatternRouter }: { PatternRouter: { prototype: Router } }) =>
  patchMatch(PatternRouter.prototype);

export const hono: Library = {
  name: 'hono',
  kind: 'server',
  majors: [4, 5],
  files: {
    'hono/dist/cjs/router/smart-router/router.js': patchSmart,
    'hono/dist/cjs/router/pattern-router/router.js': patchPattern,
  },
  esModules: {
    'dist/router/smart-router/router.js': patchSmart,
    'dist/router/pattern-router/router.js': patchPattern,
  },
  esModulesSince: 4,
};
