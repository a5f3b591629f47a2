import { activeContext, contextManager, scopeOf, withOwnRepeats, withRepeatHint } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import { isThenable } from '../run-in-span.ts';
import { takesEveryPath } from '../servers/route-templates.ts';
import { ANY_PATH, activeRequest } from '../servers/served-request.ts';
import { addOperationName } from './operation-names.ts';

type Info = { readonly path?: { readonly prev?: unknown } } | undefined;
type Resolver = (this: unknown, source: unknown, args: unknown, context: unknown, info: Info) => unknown;

export interface Field {
  readonly name: string;
  /** A scalar or enum has `serialize`. */
  readonly type: { readonly ofType?: Field['type']; readonly serialize?: unknown };
  resolve?: Resolver | undefined;
}

/** A server with no router may answer at any path, so only these are taken from the request. */
const USUAL_PATHS = new Set<unknown>(['/', '/graphql', '/api/graphql']);

const wrappers = new WeakSet<Resolver>();
const hinted = new WeakMap<Context, Context>();

function nameRequest(name: string): void {
  const served = activeRequest();
  if (!served) return;
  const { span, currentRoute } = served;
  const usualPath = USUAL_PATHS.has(span.path) ? span.path : undefined;
  const route = currentRoute && !takesEveryPath(currentRoute) ? currentRoute : (usualPath ?? ANY_PATH);
  served.setRoute(route);
  addOperationName(span, `${route} `, name);
}

function resolverContext(): Context {
  const active = activeContext();
  let context = hinted.get(active);
  if (!context) {
    context = withRepeatHint(active, 'resolver');
    hinted.set(active, context);
  }
  return context;
}

/** A query builder runs when its `then` is called, and the engine would call it outside this context. */
function started(context: Context, result: unknown): unknown {
  if (result instanceof Promise || !isThenable(result)) return result;
  return contextManager.with(context, () => Promise.resolve(result));
}

/** `contextFor` gives nothing where the resolver is to be called as it is. */
function wrap(field: Field, contextFor: (source: unknown, info: Info) => Context | undefined): void {
  const { resolve } = field;
  if (!resolve || wrappers.has(resolve)) return;
  // A proxy, because schema tools keep data on resolvers.
  field.resolve = new Proxy(resolve, {
    apply(target, self, args: Parameters<Resolver>) {
      const context = contextFor(args[0], args[3]);
      if (!context) return Reflect.apply(target, self, args);
      return started(context, contextManager.with(context, target, self, ...args));
    },
  });
  wrappers.add(field.resolve);
}

const nestedContext = (): Context | undefined => scopeOf() && resolverContext();

/** Queries that a nested resolver repeats have DataLoader as their fix. */
export function watchNestedField(field: Field): void {
  const { name, type } = field;
  const isLeaf = (type.ofType ?? type).serialize !== undefined;
  // Apollo gives every field a resolver. Most only read a column of the row, and need no context.
  wrap(field, (source) =>
    isLeaf && typeof source === 'object' && source && Object.hasOwn(source, name)
      ? undefined
      : nestedContext(),
  );
}

/** A root field names the request. The client chose to send several, so their queries are no loop. */
export function watchRootField(field: Field, name: string): void {
  const watch = (): void =>
    wrap(field, (_source, info) => {
      // The root type can also be the type of a field.
      if (info?.path?.prev) return nestedContext();
      nameRequest(name);
      return withOwnRepeats(activeContext());
    });
  if (field.resolve) {
    watch();
    return;
  }
  // The engine falls back on `rootValue` or a `fieldResolver`, which we cannot know. It looks here just before.
  Object.defineProperty(field, 'resolve', {
    configurable: true,
    enumerable: true,
    get: () => void nameRequest(name),
    set(value: unknown) {
      Object.defineProperty(field, 'resolve', { value, writable: true });
      watch();
    },
  });
}
