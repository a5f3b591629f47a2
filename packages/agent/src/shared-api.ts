// A bundler such as Next.js's copies this package into the app, with state of its own that no monitor reads.
// Every copy of the API therefore calls the functions of the copy that records.
import { allowRepeats, currentRequest, setTags } from '@acme/core';
import { instrument, subscribe, type TraceSqlOptions, traceSql, withSubscription } from '@acme/events';
import { job, setRoute } from '@acme/instrumentation';
import { flush } from './exit/flushables.ts';

const SHARED = Symbol.for('acme-otel.api');

const own = {
  allowRepeats,
  currentRequest,
  flush,
  instrument,
  job,
  setRoute,
  setTags,
  subscribe,
  // Its code is loaded at its first use.
  traceSql: (options: TraceSqlOptions) => traceSql(options),
  withSubscription,
};

type Api = typeof own;

const shared = (): Partial<Api> | undefined => Reflect.get(globalThis, SHARED);

/** Makes this copy the one that records, unless another already is. */
export function shareApi(): void {
  if (!shared()) Object.defineProperty(globalThis, SHARED, { value: own });
}

/** One of the functions that have state. Before any copy records, the choice is left to each call. */
export function sharedFunction<Name extends keyof Api>(name: Name): Api[Name] {
  return (
    shared()?.[name] ??
    new Proxy(own[name], {
      apply: (fallback, self, args) => Reflect.apply(shared()?.[name] ?? fallback, self, args),
    })
  );
}
