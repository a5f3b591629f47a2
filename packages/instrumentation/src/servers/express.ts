// Express 4 has its router built in, and Express 5 takes it from the `router` package. They differ in names.
import { contextManager, warnOfBug } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { patchExpressRender } from '../views/express-render.ts';
import { isError, type Next, type Position, type Route, Walk } from './express-walk.ts';
import { ANY_PATH, type Marked, REQUEST } from './served-request.ts';

const WALK = Symbol('acme-otel.walk');
const MOUNT_PATH = Symbol('acme-otel.mount-path');

interface Request extends Marked, Position {
  readonly route?: Route;
  [WALK]?: Walk;
}

interface Response {
  readonly headersSent: boolean;
}

interface Layer {
  readonly route?: Route;
  [MOUNT_PATH]?: unknown;
}

type HandleRequest = (this: Layer, request: Request, response: Response, next: Next) => unknown;
type HandleError = (this: Layer, error: unknown, request: Request, response: Response, next: Next) => unknown;

interface LayerClass {
  prototype: Partial<Record<'handleRequest' | 'handle_request', HandleRequest>> &
    Partial<Record<'handleError' | 'handle_error', HandleError>>;
}

interface Router {
  readonly stack: Layer[];
  handle(this: Router, request: Request, response: Response, done: Next): unknown;
  use(this: Router, ...args: unknown[]): unknown;
  param(this: Router, name: unknown, loader: unknown): unknown;
}

function enter(walk: Walk, layer: Layer, request: Request, response: Response, next: Next): Next {
  try {
    if (layer.route) return walk.enterRoute(layer.route, request, response, next);
    if (layer[MOUNT_PATH]) return walk.enterMount(layer, layer[MOUNT_PATH], request, next);
  } catch (error) {
    warnOfBug('naming an Express route', error);
  }
  return next;
}

function patchLayer({ prototype }: LayerClass): void {
  wrapMethod(
    prototype,
    prototype.handleRequest ? 'handleRequest' : 'handle_request',
    (original) =>
      function (request, response, next) {
        const walk = request[WALK];
        if (!walk) return original.call(this, request, response, next);
        const onward = enter(walk, this, request, response, next);
        return walk.request.isContextLost
          ? contextManager.with(walk.request.context, original, this, request, response, onward)
          : original.call(this, request, response, onward);
      },
  );
  wrapMethod(
    prototype,
    prototype.handleError ? 'handleError' : 'handle_error',
    (original) =>
      function (error, request, response, next) {
        const served = request[REQUEST];
        served?.span.noteError(error);
        return served?.isContextLost
          ? contextManager.with(served.context, original, this, error, request, response, next)
          : original.call(this, error, request, response, next);
      },
  );
}

/** The first argument of `use`, unless that is a handler, a list of handlers or the root. */
function mountPathIn([first]: unknown[]): unknown {
  const leaf = Array.isArray(first) ? first.flat(Number.POSITIVE_INFINITY)[0] : first;
  if (typeof leaf === 'function') return undefined;
  return typeof first === 'string' ? first.replace(/\/$/, '') : first;
}

/** The loader of a parameter runs before its route's handlers, and may answer in their place. */
function namingRoute(loader: CallableFunction): CallableFunction {
  return function (this: unknown, request: Request, ...rest: unknown[]) {
    const { route, [WALK]: walk } = request;
    if (route && walk && route !== walk.route) walk.nameRoute(route, request);
    return Reflect.apply(loader, this, [request, ...rest]);
  };
}

function patchRouter(router: Router): void {
  wrapMethod(
    router,
    'handle',
    (original) =>
      function (request, response, done) {
        const served = request?.[REQUEST];
        if (!served || request[WALK] || typeof done !== 'function')
          return original.call(this, request, response, done);
        request[WALK] = new Walk(served);
        served.mountRoute ??= ANY_PATH;
        // An error that meets no further layer passes only here.
        return original.call(this, request, response, (signal) => {
          request[WALK] = undefined;
          if (isError(signal)) served.span.noteError(signal);
          return done(signal);
        });
      },
  );
  wrapMethod(
    router,
    'use',
    (original) =>
      function (...args) {
        const known = this.stack.length;
        const result = original.apply(this, args);
        const path = mountPathIn(args);
        for (const layer of this.stack.slice(known)) layer[MOUNT_PATH] = path;
        return result;
      },
  );
  wrapMethod(
    router,
    'param',
    (original) =>
      function (name, loader) {
        return original.call(this, name, typeof loader === 'function' ? namingRoute(loader) : loader);
      },
  );
}

export const express: Library = {
  name: 'express',
  kind: 'server',
  majors: [4, 5],
  files: {
    'express/lib/router/index.js': patchRouter,
    'express/lib/router/layer.js': patchLayer,
    // Other packages have had this name.
    'router/index.js': ({ prototype }: { prototype?: Router }) => prototype?.handle && patchRouter(prototype),
    'router/lib/layer.js': patchLayer,
    'express/lib/application.js': patchExpressRender,
  },
};
