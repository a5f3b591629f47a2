import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { ANY_PATH, type Marked, REQUEST } from './served-request.ts';

interface Request {
  readonly raw: { readonly req: Marked };
  /** Hapi's own routes for a 404 and a bad path have the method `_special`. */
  readonly route: { readonly method: string; readonly path: string };
  _lookup(this: Request): unknown;
  _setResponse(this: Request, response: { readonly isBoom?: boolean } | undefined): unknown;
}

function patchRequest({ prototype }: { prototype: Request }): void {
  wrapMethod(
    prototype,
    '_lookup',
    (original) =>
      function () {
        const result = original.call(this);
        if (this.route.method !== '_special') this.raw.req[REQUEST]?.setRoute(this.route.path);
        return result;
      },
  );
  wrapMethod(
    prototype,
    '_setResponse',
    (original) =>
      function (response) {
        const served = this.raw.req[REQUEST];
        if (served) served.mountRoute ??= ANY_PATH;
        // Boom marks the error that was thrown, and leaves it its class.
        if (response?.isBoom) served?.span.noteError(response);
        return original.call(this, response);
      },
  );
}

export const hapi: Library = {
  name: '@hapi/hapi',
  kind: 'server',
  majors: [21],
  files: { '@hapi/hapi/lib/request.js': patchRequest },
};
