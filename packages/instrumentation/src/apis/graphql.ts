// Yoga and graphql-jit have engines of their own. All of them take their resolvers from graphql's schema.
import { scopeOf, warnOfBug } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { assignOwn } from '../loading/promise-subclass-hook.ts';
import { withExport } from '../loading/replace-export.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { hideOwnFrames } from '../own-frames.ts';
import { activeRequest } from '../servers/served-request.ts';
import { type Field, watchNestedField, watchRootField } from './graphql-resolvers.ts';

interface Type {
  readonly name: string;
  readonly [Symbol.toStringTag]: string;
  getFields(): Record<string, Field>;
}

interface Schema {
  getRootType(this: Schema, operation: unknown): unknown;
  getQueryType(): Type | null | undefined;
  getMutationType(): Type | null | undefined;
  getTypeMap(): Record<string, Type>;
}

interface FieldError {
  readonly path?: unknown;
}

/** Schemas, and types too, since several schemas can share one. */
const watched = new WeakSet<Schema | Type>();

function watchSchema(schema: Schema): void {
  const roots = [schema.getQueryType(), schema.getMutationType()];
  for (const type of Object.values(schema.getTypeMap())) {
    if (type[Symbol.toStringTag] !== 'GraphQLObjectType' || type.name.startsWith('__') || watched.has(type))
      continue;
    watched.add(type);
    for (const field of Object.values(type.getFields())) {
      if (roots.includes(type)) watchRootField(field, `${type.name}.${field.name}`);
      else watchNestedField(field);
    }
  }
}

/** Validation and execution ask for the root type. By then no tool is adding resolvers any more. */
function patchSchema({ GraphQLSchema }: { GraphQLSchema: { prototype: Schema } }): void {
  // Version 15 is often there only for a client, and needs no message.
  if (!Object.hasOwn(GraphQLSchema.prototype, 'getRootType')) return;
  wrapMethod(
    GraphQLSchema.prototype,
    'getRootType',
    (original) =>
      function (operation) {
        try {
          if (!watched.has(this) && scopeOf()) {
            watched.add(this);
            watchSchema(this);
          }
        } catch (error) {
          warnOfBug('reading a GraphQL schema', error);
        }
        return original.call(this, operation);
      },
  );
}

/** An error with a path comes from a field. One without is about the client's document, like a 400. */
function noteError(error: FieldError, cause: unknown): void {
  if (!Array.isArray(error.path)) return;
  hideOwnFrames(cause);
  activeRequest()?.span.failWith(cause ?? error);
}

/** Every engine makes one of these for a field that throws, rejects or breaks its type. */
function patchError({ GraphQLError }: { GraphQLError: { prototype: object } }): void {
  Object.defineProperty(GraphQLError.prototype, 'originalError', {
    configurable: true,
    set(this: FieldError, cause: unknown) {
      assignOwn(this, 'originalError', cause);
      noteError(this, cause);
    },
  });
}

type JitError = new (message: unknown, locations: unknown, path: unknown, cause: unknown) => FieldError;

/** But for graphql-jit, which has a class of its own. */
function patchJitError(exports: { GraphQLError: JitError }, replace?: (exports: object) => void): void {
  const noting = new Proxy(exports.GraphQLError, {
    construct(target, args: ConstructorParameters<JitError>) {
      hideOwnFrames(args[3]);
      const error = new target(...args);
      noteError(error, args[3]);
      return error;
    },
  });
  replace?.(withExport(exports, 'GraphQLError', noting));
}

export const graphql: Library = {
  name: 'graphql',
  kind: 'api',
  majors: [16, 17],
  files: {
    'graphql/type/schema.js': patchSchema,
    'graphql/error/GraphQLError.js': patchError,
    'graphql-jit/dist/error.js': patchJitError,
  },
  esModules: { 'type/schema.mjs': patchSchema, 'error/GraphQLError.mjs': patchError },
  esModulesSince: 17,
};

/** These need no patch of their own. */
export const graphqlServers: readonly Library[] = [
  { name: '@apollo/server', kind: 'api', majors: [5] },
  { name: 'graphql-yoga', kind: 'api', majors: [5, 6] },
  { name: 'mercurius', kind: 'api', majors: [16] },
];
