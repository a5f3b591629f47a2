// Nest's routes are those of Express or Fastify. Its errors never reach them: it catches and answers them.
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { type Marked, REQUEST } from './served-request.ts';

interface Host {
  getArgByIndex?(index: 0): (Marked & { readonly raw?: Marked }) | undefined;
}

interface Exports {
  ExceptionsHandler: { prototype: { next(this: unknown, error: unknown, host?: Host): unknown } };
}

function patchExceptionsHandler({ ExceptionsHandler }: Exports): void {
  wrapMethod(
    ExceptionsHandler.prototype,
    'next',
    (original) =>
      function (error, host) {
        const request = host?.getArgByIndex?.(0);
        (request?.[REQUEST] ?? request?.raw?.[REQUEST])?.span.noteError(error);
        return original.call(this, error, host);
      },
  );
}

export const nest: Library = {
  name: '@nestjs/core',
  kind: 'server',
  majors: [11],
  files: { '@nestjs/core/exceptions/exceptions-handler.js': patchExceptionsHandler },
};
