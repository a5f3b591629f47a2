// The channel of the route's handler fires too late for a request that the route's middleware answers, and
// that of the error handler does not say which error. The request's context leads to both.

import { onChannel } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { assignOwn } from '../loading/promise-subclass-hook.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { hideOwnFrames } from '../own-frames.ts';
import { ANY_PATH, type Marked, REQUEST } from './served-request.ts';

interface HttpContext {
  readonly request: { readonly request: Marked };
}

type Responder = (error: unknown, context: HttpContext) => unknown;

interface Route {
  readonly pattern: string;
  execute(
    this: Route,
    route: Route,
    resolver: unknown,
    context: HttpContext,
    respond: Responder,
  ): Promise<unknown>;
}

const watched = new WeakSet<Route>();

function watchErrors(route: Route): void {
  if (watched.has(route)) return;
  watched.add(route);
  wrapMethod(
    route,
    'execute',
    (original) =>
      function (own, resolver, context, respond) {
        const note = (error: unknown): void => {
          hideOwnFrames(error);
          context.request.request[REQUEST]?.span.noteError(error);
        };
        const noting: Responder = (error, failed) => {
          note(error);
          return respond(error, failed);
        };
        // What a handler throws at once passes the route's responder by.
        return original.call(this, own, resolver, context, noting).catch((error) => {
          note(error);
          throw error;
        });
      },
  );
}

function onRequest({ ctx: context }: { ctx: HttpContext }): void {
  const served = context.request.request[REQUEST];
  if (!served) return;
  served.mountRoute ??= ANY_PATH;
  Object.defineProperty(context, 'route', {
    configurable: true,
    enumerable: true,
    get: () => undefined,
    set(route: Route | undefined) {
      assignOwn(context, 'route', route);
      if (typeof route?.pattern !== 'string') return;
      served.setRoute(route.pattern);
      if (typeof route.execute === 'function' && !Object.isFrozen(route)) watchErrors(route);
    },
  });
}

export const adonis: Library = {
  name: '@adonisjs/core',
  kind: 'server',
  majors: [7],
  worksBundled: true,
  install: () => onChannel('tracing:adonisjs.http.request:start', onRequest),
};
