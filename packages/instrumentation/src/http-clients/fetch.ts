import { activeContext, isUntraced } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { onChannel } from '../loading/on-channel.ts';
import { headerIn, OutgoingCall } from './outgoing-call.ts';

const CALL = Symbol('acme-otel.call');
const HOST_AND_PORT = /^\w+:\/\/(?:[^/]*@)?(\[[^\]]*\]|[^:/?#]*)(?::(\d+))?/;

interface Request {
  readonly origin: string | URL;
  readonly method: string;
  /** One text before undici 6. */
  readonly headers: readonly unknown[] | string;
  readonly upgrade: string | null;
  addHeader(name: string, value: string): unknown;
  [CALL]?: OutgoingCall;
}

interface Message {
  readonly request: Request;
  readonly response: { readonly statusCode: number };
  readonly error?: { readonly name?: unknown };
}

function hasHeader({ headers }: Request, name: string): boolean {
  return typeof headers === 'string'
    ? `\n${headers.toLowerCase()}`.includes(`\n${name}:`)
    : headerIn(headers, name) !== undefined;
}

function start({ request }: Message): void {
  const context = activeContext();
  // Undici does not say when an upgrade or a tunnel has been answered.
  if (isUntraced(context) || request.upgrade || request.method === 'CONNECT') return;
  const [, host = '', port] = HOST_AND_PORT.exec(String(request.origin)) ?? [];
  const call = new OutgoingCall(request.method, host, port ? Number(port) : undefined, context);
  request[CALL] = call;
  for (const [name, value] of call.headersToAdd(context, (header) => hasHeader(request, header)))
    request.addHeader(name, value);
}

function fail({ request, error }: Message): void {
  const call = request[CALL];
  // A body that is cancelled, or is collected unread, ends in an abort.
  if (call?.isAnswered && error?.name === 'AbortError') call.abandon();
  else call?.fail(error);
}

/** Node's `fetch` is undici, which reports on diagnostics channels. So does the package of that name. */
export const fetch: Library = {
  name: 'node:fetch',
  kind: 'http',
  majors: [],
  install() {
    onChannel('undici:request:create', start);
    onChannel('undici:request:headers', ({ request, response }: Message) =>
      request[CALL]?.answer(response.statusCode),
    );
    onChannel('undici:request:trailers', ({ request }: Message) => request[CALL]?.end());
    onChannel('undici:request:error', fail);
  },
};
