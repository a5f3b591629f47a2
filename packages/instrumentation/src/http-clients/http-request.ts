// `http` and `https` share ClientRequest, so its prototype sees every call, however `request` was imported.
import { errorMonitor } from 'node:events';
import type { ClientRequest, IncomingMessage } from 'node:http';
import { createRequire } from 'node:module';
import { activeContext, isUntraced, onChannel, warnOfBug } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import { onBuiltinLoaded } from '../loading/builtin-hook.ts';
import type { Library } from '../loading/library.ts';
import { patchLate } from '../loading/patch.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { isTracersReport } from '../tracing/other-tracers.ts';
import { headerIn, OutgoingCall } from './outgoing-call.ts';
import { type Target, targetIn, usualPort } from './target.ts';

const CALL = Symbol('acme-otel.call');
const HEADER_LINES = Symbol('acme-otel.header-lines');
/** An app's fake timers would count ours. */
const { setImmediate } = globalThis;

interface Request extends ClientRequest {
  readonly res?: IncomingMessage | null;
  [CALL]?: OutgoingCall;
  [HEADER_LINES]?: string;
}

/** Every way of sending a request turns its head into text here. `headers` is a list if the app gave one. */
type StoreHeader = (this: Request, firstLine: string, headers: unknown) => unknown;

let isPatched = false;

function headerOf(request: Request, headers: unknown, name: string): unknown {
  return Array.isArray(headers) ? headerIn(headers, name) : request.getHeader(name);
}

function targetOf(request: Request, headers: unknown): Target {
  const port = /:(\d+)$/.exec(String(headerOf(request, headers, 'host')))?.[1];
  const host = request.host.includes(':') ? `[${request.host}]` : request.host;
  return { host, port: port ? Number(port) : usualPort(request.protocol) };
}

function watch(request: Request, headers: unknown, context: Context): OutgoingCall {
  const call = new OutgoingCall(
    request.method,
    targetIn(request.path) ?? targetOf(request, headers),
    context,
  );
  request[CALL] = call;
  // A listener for `error` or `response` would change what Node does when the app has none.
  request.on(errorMonitor, (error) => call.fail(error));
  request.on('close', () => {
    const response = request.res;
    if (response?.errored && response.readableFlowing !== null) call.fail(response.errored);
    else call.abandon();
  });
  return call;
}

/** Starts the record, and gives the lines to add to the head. The app's own headers stay as they are. */
function start(request: Request, headers: unknown): string {
  try {
    const context = activeContext();
    const header = (name: string): unknown => headerOf(request, headers, name);
    // A tunnel is not a call: the one that goes through it is.
    if (isUntraced(context) || request.method === 'CONNECT' || isTracersReport(request.path, header))
      return '';
    return watch(request, headers, context)
      .headersToAdd(context, (name) => header(name) !== undefined)
      .map(([name, value]) => `${name}: ${value}\r\n`)
      .join('');
  } catch (error) {
    warnOfBug('recording an outgoing request', error);
    return '';
  }
}

function patch(): void {
  if (isPatched) return;
  isPatched = true;
  const http: { ClientRequest: { prototype: { _storeHeader: StoreHeader } } } = createRequire(
    import.meta.url,
  )('node:http');
  wrapMethod(
    http.ClientRequest.prototype,
    '_storeHeader',
    (original) =>
      function (firstLine, headers) {
        // Proxy agents have the head written a second time.
        this[HEADER_LINES] ??= start(this, headers);
        return original.call(this, firstLine + this[HEADER_LINES], headers);
      },
  );
}

function onResponse({ request, response }: { request: Request; response: IncomingMessage }): void {
  const call = request[CALL];
  if (!call) return;
  call.answer(response.statusCode ?? 0);
  response.on('end', () => call.end());
  // A short body that nobody reads has arrived by then, and never emits `end`.
  setImmediate(() => response.complete && call.end());
}

export const httpRequest: Library = {
  name: 'node:http client',
  kind: 'http',
  majors: [],
  install() {
    onChannel('http.client.response.finish', onResponse);
    for (const id of ['http', 'https']) onBuiltinLoaded(id, () => patchLate(httpRequest, patch));
  },
};
