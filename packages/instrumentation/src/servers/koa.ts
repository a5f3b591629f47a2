// @koa/router has an ES module build that cannot be patched. It does write each route it enters on Koa's
// context, whose prototype is CommonJS for everybody.
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { ANY_PATH, type Marked, REQUEST } from './served-request.ts';

const MATCHED_ROUTE = Symbol('acme-otel.matched-route');

interface Context {
  readonly req?: Marked;
  /** The router's layers that take this path. Those of `router.use` have no methods. */
  readonly matched?: readonly { readonly path: unknown; readonly methods?: readonly string[] }[];
  [MATCHED_ROUTE]?: unknown;
}

interface Middleware {
  (this: unknown, context: Context, next: unknown): unknown;
  readonly router?: unknown;
}

interface Application {
  prototype: {
    use(this: unknown, middleware: Middleware): unknown;
    createContext(this: unknown, request: Marked | undefined, response: unknown): unknown;
    emit(this: unknown, event: unknown, ...args: [error?: unknown, context?: Context]): boolean;
  };
}

function isRoute({ matched }: Context, path: unknown): boolean {
  return Array.isArray(matched) && matched.some((layer) => layer.path === path && layer.methods?.length > 0);
}

function patchContext(prototype: Context): void {
  Object.defineProperty(prototype, '_matchedRoute', {
    configurable: true,
    get(this: Context) {
      return this[MATCHED_ROUTE];
    },
    set(this: Context, path: unknown) {
      if (path !== this[MATCHED_ROUTE] && isRoute(this, path)) this.req?.[REQUEST]?.setRoute(String(path));
      this[MATCHED_ROUTE] = path;
    },
  });
}

/** Sees a route's error before the app's own middleware catches it and sets a status. */
function notingErrors(routes: Middleware): Middleware {
  return new Proxy(routes, {
    apply(target, self, args: [Context, unknown]) {
      const result = target.apply(self, args);
      if (!(result instanceof Promise)) return result;
      return result.catch((error) => {
        args[0].req?.[REQUEST]?.span.noteError(error);
        throw error;
      });
    },
  });
}

function patchApplication({ prototype }: Application): void {
  wrapMethod(
    prototype,
    'use',
    (original) =>
      function (middleware) {
        const isRouter = typeof middleware === 'function' && middleware.router !== undefined;
        return original.call(this, isRouter ? notingErrors(middleware) : middleware);
      },
  );
  wrapMethod(
    prototype,
    'createContext',
    (original) =>
      function (request, response) {
        const served = request?.[REQUEST];
        if (served) served.mountRoute ??= ANY_PATH;
        return original.call(this, request, response);
      },
  );
  wrapMethod(
    prototype,
    'emit',
    (original) =>
      function (event, ...args) {
        if (event === 'error') args[1]?.req?.[REQUEST]?.span.noteError(args[0]);
        return original.call(this, event, ...args);
      },
  );
}

export const koa: Library = {
  name: 'koa',
  kind: 'server',
  majors: [3],
  files: { 'koa/lib/context.js': patchContext, 'koa/lib/application.js': patchApplication },
};

/** Nothing of it is patched, but what it writes on the context depends on its version. */
export const koaRouter: Library = { name: '@koa/router', kind: 'server', majors: [15] };
