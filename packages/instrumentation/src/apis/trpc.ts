// Every adapter finds its procedure in the router's table. A middleware of ours would show in every stack.
import { activeContext, contextManager, withOwnRepeats } from '@acme/core';
import { createContextKey } from '@opentelemetry/api';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { hideOwnFrames } from '../own-frames.ts';
import { beforeLastParameter, decoded, takesEveryPath } from '../servers/route-templates.ts';
import { ANY_PATH, activeRequest, type ServedRequest } from '../servers/served-request.ts';
import { addOperationName } from './operation-names.ts';

type Procedure = (...args: unknown[]) => unknown;
type MakeRouter = (this: unknown, ...args: unknown[]) => { _def: { procedures: Record<string, unknown> } };

interface Builder {
  create(this: unknown, ...args: unknown[]): { router: MakeRouter; mergeRouters: MakeRouter };
}

const IN_CALL = createContextKey('acme-otel tRPC call');
/** A server with no router may answer under any path, so only these are taken from the request. */
const USUAL_PREFIXES = ['/api/trpc', '/trpc', ''];
/** The codes that tRPC answers with 500 or more. The others are the client's fault. */
const SERVER_FAULTS = new Set<unknown>([
  'INTERNAL_SERVER_ERROR',
  'NOT_IMPLEMENTED',
  'BAD_GATEWAY',
  'SERVICE_UNAVAILABLE',
  'GATEWAY_TIMEOUT',
]);

/** What comes before the procedures in the location. Missing when the app calls one itself, as a page may. */
function prefixFor({ span, currentRoute }: ServedRequest, name: string): string | undefined {
  const path = decoded(span.path ?? '');
  if (!`${path},`.includes(`/${name},`) && !`${path},`.includes(`,${name},`)) return undefined;
  if (currentRoute && !takesEveryPath(currentRoute)) return beforeLastParameter(currentRoute);
  const before = path.slice(0, path.lastIndexOf('/'));
  return USUAL_PREFIXES.find((usual) => usual === before) ?? ANY_PATH;
}

function noteError({ span }: ServedRequest, error: unknown): never {
  const { code, cause }: { code?: unknown; cause?: unknown } = Object(error);
  hideOwnFrames(error);
  hideOwnFrames(cause);
  // A batch with one failure is answered with 207, and a streamed one with 200.
  if (SERVER_FAULTS.has(code)) span.failWith(cause instanceof Error ? cause : error);
  throw error;
}

function watching(procedure: Procedure, name: string): Procedure {
  return new Proxy(procedure, {
    apply(target, self, args) {
      const served = activeRequest();
      const active = activeContext();
      const prefix = served && !active.getValue(IN_CALL) ? prefixFor(served, name) : undefined;
      if (!served || prefix === undefined) return Reflect.apply(target, self, args);
      addOperationName(served.span, `${prefix}/`, name);
      const context = withOwnRepeats(active).setValue(IN_CALL, true);
      const result = contextManager.with(context, target, self, ...args);
      return result instanceof Promise ? result.catch((error) => noteError(served, error)) : result;
    },
  });
}

const isProcedure = (value: unknown): value is Procedure => typeof value === 'function';

/** A proxy of the table, because a lazy router adds to it later. */
function watchingRouters(makeRouter: MakeRouter): MakeRouter {
  return function (...args) {
    const router = makeRouter.apply(this, args);
    const watched = new Map<string, Procedure>();
    router._def.procedures = new Proxy(router._def.procedures, {
      get(table, name) {
        const procedure: unknown = Reflect.get(table, name);
        if (typeof name !== 'string' || !isProcedure(procedure)) return procedure;
        if (!watched.has(name)) watched.set(name, watching(procedure, name));
        return watched.get(name);
      },
    });
    return router;
  };
}

function patchBuilder({ initTRPC }: { initTRPC: Builder }): void {
  const prototype: Builder = Object.getPrototypeOf(initTRPC);
  wrapMethod(
    prototype,
    'create',
    (original) =>
      function (...args) {
        const root = original.apply(this, args);
        wrapMethod(root, 'router', watchingRouters);
        wrapMethod(root, 'mergeRouters', watchingRouters);
        return root;
      },
  );
}

export const trpc: Library = {
  name: '@trpc/server',
  kind: 'api',
  majors: [11],
  files: { '@trpc/server/dist/index.cjs': patchBuilder },
  esModules: { 'dist/index.mjs': patchBuilder },
  esModulesSince: 11,
};
