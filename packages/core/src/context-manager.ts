import { AsyncLocalStorage } from 'node:async_hooks';
import { type Context, type ContextManager, createContextKey } from '@opentelemetry/api';

const SPAN_KEY = createContextKey('OpenTelemetry Context Key SPAN');

/** OpenTelemetry's own context copies a map for every span. This one gives the span a field. */
class LeanContext implements Context {
  constructor(
    private readonly span: unknown,
    private readonly others: ReadonlyMap<symbol, unknown> | undefined,
  ) {}

  getValue(key: symbol): unknown {
    return key === SPAN_KEY ? this.span : this.others?.get(key);
  }

  setValue(key: symbol, value: unknown): Context {
    if (key === SPAN_KEY) return new LeanContext(value, this.others);
    return new LeanContext(this.span, new Map(this.others).set(key, value));
  }

  deleteValue(key: symbol): Context {
    return this.setValue(key, undefined);
  }
}

export const EMPTY_CONTEXT: Context = new LeanContext(undefined, undefined);

const storage = new AsyncLocalStorage<Context>();

/** The one AsyncLocalStorage of this package. It stays on: disabling it would orphan running requests. */
export const contextManager: ContextManager = {
  active: () => storage.getStore() ?? EMPTY_CONTEXT,
  with: (context, fn, thisArg, ...args) => storage.run(context, Reflect.apply, fn, thisArg, args),
  bind(context, target) {
    if (typeof target !== 'function') return target;
    // A proxy keeps the function's length and properties, which routers and promisify read.
    return new Proxy(target, {
      apply: (fn, self, args) => storage.run(context, Reflect.apply, fn, self, args),
    });
  },
  enable: () => contextManager,
  disable: () => contextManager,
};
