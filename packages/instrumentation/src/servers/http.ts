import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse, ServerHttp2Stream } from 'node:http2';
import { Server } from 'node:net';
import { contextManager, warnOfBug } from '@acme/core';
import { isBuiltinLoaded } from '../loading/builtin-hook.ts';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { type Marked, REQUEST, ServedRequest } from './served-request.ts';

const EVENT_STREAM = /^content-type: *text\/event-stream/im;

type Request = (IncomingMessage | Http2ServerRequest) & Marked & { stream?: Marked };
/** `_header` is the head as sent, which also has what was passed straight to `writeHead`. */
type Response = ServerResponse & { _header?: string | null; _contentLength?: number | null };

function startHttp1(request: Request): ServedRequest {
  const span = new ServedRequest(
    request.method,
    request.url,
    request.headers,
    'encrypted' in request.socket,
    request.socket,
  );
  request[REQUEST] = span;
  return span;
}

function onRequest(
  request: Request,
  response: Response & Partial<Http2ServerResponse>,
): ServedRequest | undefined {
  if (typeof request?.headers !== 'object' || typeof response?.emit !== 'function') return undefined;
  // An app may emit a request again, as after `checkContinue` or for an upgrade that it routes.
  if (request[REQUEST]) return request[REQUEST];
  const ofStream = request.stream?.[REQUEST];
  const span = ofStream ?? startHttp1(request);
  if (ofStream) {
    request[REQUEST] = span;
    span.bindEvents(request);
    span.bindEvents(response);
    return span;
  }
  const end = (): void =>
    span.end(
      response.writableFinished ? response.statusCode : undefined,
      // A body of known length is no stream, which spares most heads the search.
      !response._contentLength && EVENT_STREAM.test(response._header ?? ''),
    );
  span.bindEvents(response, end);
  // A pipelined response that never got the socket has no `close` of its own.
  span.bindEvents(request, response.socket ? undefined : () => request.socket?.destroyed && end());
  return span;
}

function onStream(
  stream: ServerHttp2Stream & Marked,
  headers: IncomingHttpHeaders,
): ServedRequest | undefined {
  const method = headers?.[':method'];
  if (method === undefined) return undefined;
  const span = new ServedRequest(
    method,
    String(headers[':path']),
    headers,
    stream.session?.encrypted === true,
    stream.session?.socket,
  );
  stream[REQUEST] = span;
  span.bindEvents(stream, () => {
    const sent = stream.sentHeaders;
    const isComplete = sent !== undefined && !stream.aborted && !stream.rstCode;
    const isEventStream = Object.entries(sent ?? {}).some(([name, value]) =>
      EVENT_STREAM.test(`${name}: ${value}`),
    );
    span.end(isComplete ? Number(sent[':status']) : undefined, isEventStream || method === 'CONNECT');
  });
  return span;
}

function onUpgrade(request: Request): ServedRequest | undefined {
  if (typeof request?.headers !== 'object' || request.stream) return undefined;
  const span = startHttp1(request);
  // It is counted as it opens. By the next turn a router has named it.
  setImmediate(() => span.end(101, true));
  return span;
}

const STARTERS = new Map<unknown, (...args: never[]) => ServedRequest | undefined>([
  ['request', onRequest],
  ['checkContinue', onRequest],
  ['checkExpectation', onRequest],
  ['stream', onStream],
  ['upgrade', onUpgrade],
  ['connect', onUpgrade],
]);

function patchEmit(prototype: { emit(event: string, ...args: unknown[]): boolean }): void {
  wrapMethod(
    prototype,
    'emit',
    (emit) =>
      function (this: Server, event, ...args) {
        const start = STARTERS.get(event);
        let span: ServedRequest | undefined;
        try {
          span = start && Reflect.apply(start, undefined, args);
        } catch (error) {
          warnOfBug('starting a request', error);
        }
        return span
          ? contextManager.with(span.context, emit, this, event, ...args)
          : emit.call(this, event, ...args);
      },
  );
}

/** The servers of `http`, `https` and `http2` all inherit from `net`'s, so none of them need be loaded. */
export const http: Library = {
  name: 'node:http',
  kind: 'server',
  majors: [],
  install() {
    patchEmit(Server.prototype);
    // A monitor that came first, as New Relic does, has given these an `emit` that never reaches `net`'s.
    for (const id of ['http', 'https'] as const) {
      const prototype = isBuiltinLoaded(id) && process.getBuiltinModule(id).Server.prototype;
      if (prototype && Object.hasOwn(prototype, 'emit')) patchEmit(prototype);
    }
  },
};
