// Prisma's queries are recorded at its adapter's driver. But it holds `findUnique` calls back for a tick,
// and then sends everybody's in the context of whoever came first. This gives each back to its caller.
import { type Caller, currentCaller, runAsCaller } from '@acme/call-sites';
import type { Library } from '../loading/library.ts';
import { patchLate } from '../loading/patch.ts';
import { wrapMethod } from '../loading/wrap-method.ts';

interface Loader {
  request(this: Loader, request: object): unknown;
  options: {
    singleLoader(request: object): unknown;
    batchLoader(requests: object[]): unknown;
  };
}

interface Client {
  _requestHandler: { dataloader: Loader };
  _request(this: Client, ...args: unknown[]): unknown;
}

interface Runtime {
  getPrismaClient(...args: unknown[]): { prototype: Client };
}

const callers = new WeakMap<object, Caller>();
const patchedHandlers = new WeakSet<object>();

/** One statement that serves several requests is charged to the first of them. */
function forFirstCaller<Work extends object | object[]>(load: (work: Work) => unknown) {
  return function (this: unknown, work: Work): unknown {
    const caller = callers.get(Array.isArray(work) ? work[0] : work);
    return caller ? runAsCaller(caller, load, this, [work]) : load.call(this, work);
  };
}

function patchLoader(loader: Loader): void {
  wrapMethod(loader.options, 'singleLoader', forFirstCaller);
  wrapMethod(loader.options, 'batchLoader', forFirstCaller);
  wrapMethod(
    loader,
    'request',
    (original) =>
      function (request) {
        callers.set(request, currentCaller());
        return original.call(this, request);
      },
  );
}

function patchClient(prototype: Client): void {
  wrapMethod(
    prototype,
    '_request',
    (original) =>
      function (...args) {
        const handler = this._requestHandler;
        if (handler && !patchedHandlers.has(handler)) {
          patchedHandlers.add(handler);
          patchLate(prisma, () => patchLoader(handler.dataloader));
        }
        return original.apply(this, args);
      },
  );
}

/** The runtime's exports are getters that cannot be redefined, so the app gets a copy. */
function patchRuntime(runtime: Runtime, replace?: (exports: object) => void): void {
  const getPrismaClient: Runtime['getPrismaClient'] = (...args) => {
    const client = runtime.getPrismaClient(...args);
    patchLate(prisma, () => patchClient(client.prototype));
    return client;
  };
  const descriptors = Object.getOwnPropertyDescriptors(runtime);
  replace?.(
    Object.defineProperties(
      {},
      { ...descriptors, getPrismaClient: { enumerable: true, get: () => getPrismaClient } },
    ),
  );
}

export const prisma: Library = {
  name: '@prisma/client',
  kind: 'orm',
  majors: [7],
  whenLoadedFirst: 'findUnique calls that are made at the same time can be charged to the wrong request',
  files: { '@prisma/client/runtime/client.js': patchRuntime },
};
