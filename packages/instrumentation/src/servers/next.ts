// The app's code is bundled, but the server around it is plain CommonJS, in standalone output too.
import { warnOfBug } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { withExport } from '../loading/replace-export.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { withoutInjection } from '../tracing/api-propagator.ts';
import { checkSourceMaps } from './next-source-maps.ts';
import { patchTracer } from './next-tracer.ts';
import { ANY_PATH, activeRequest, mountByDefault } from './served-request.ts';

const META = Symbol.for('NextInternalRequestMeta');
const ERROR_PAGES = new Set(['/_not-found', '/_error', '/_global-error', '/404', '/500']);

interface Request {
  readonly [META]?: { readonly match?: { readonly definition?: { pathname: string; filename?: string } } };
  /** `runEdgeFunction` takes an object around the request. */
  readonly req?: Request;
}

type Method = (this: unknown, first: Request, ...rest: unknown[]) => unknown;
type Server = Record<
  'render' | 'handleApiRequest' | 'runEdgeFunction' | 'runMiddleware' | 'instrumentationOnRequestError',
  Method
>;

function nameRoute(request: Request | undefined): void {
  const definition = (request?.[META] ?? request?.req?.[META])?.match?.definition;
  const served = activeRequest();
  if (!served || !definition || ERROR_PAGES.has(definition.pathname)) return;
  served.setRoute(definition.pathname);
  checkSourceMaps(definition.filename);
}

/** Also with a status of 200: a page that has begun to stream cannot change it. */
function noteError(error: unknown): void {
  activeRequest()?.span.failWith(error);
}

function before(server: Server, method: keyof Server, listener: (first: Request) => void): void {
  wrapMethod(
    server,
    method,
    (original) =>
      function (...args) {
        try {
          listener(args[0]);
        } catch (error) {
          warnOfBug('following a Next.js request', error);
        }
        return original.apply(this, args);
      },
  );
}

function patchServer({ default: { prototype } }: { default: { prototype: Server } }): void {
  // Files, redirects and a proxy's own answers never get as far as this server.
  mountByDefault((path) => (path.includes('/_next/') ? '/_next/*' : ANY_PATH));
  before(prototype, 'render', nameRoute);
  before(prototype, 'handleApiRequest', nameRoute);
  before(prototype, 'runEdgeFunction', nameRoute);
  // The proxy is bundled with a tracer of its own, which would add a `traceparent` to the request.
  wrapMethod(
    prototype,
    'runMiddleware',
    (original) =>
      function (...args) {
        return withoutInjection(() => original.apply(this, args));
      },
  );
  if (Reflect.has(prototype, 'instrumentationOnRequestError'))
    before(prototype, 'instrumentationOnRequestError', noteError);
}

interface Hooks {
  instrumentationOnRequestError(
    project: unknown,
    build: unknown,
    error: unknown,
    ...rest: unknown[]
  ): unknown;
}

/** The bundled routes report their errors here. */
function patchHooks(hooks: Hooks, replace?: (exports: object) => void): void {
  const original = hooks.instrumentationOnRequestError;
  replace?.(
    withExport(hooks, 'instrumentationOnRequestError', (...args) => {
      noteError(args[2]);
      return original(...args);
    }),
  );
}

export const next: Library = {
  name: 'next',
  kind: 'server',
  majors: [15, 16],
  files: {
    'next/dist/server/next-server.js': patchServer,
    'next/dist/server/lib/trace/tracer.js': patchTracer,
    'next/dist/server/lib/router-utils/instrumentation-globals.external.js': patchHooks,
  },
};
