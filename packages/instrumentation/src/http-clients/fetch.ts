import { activeContext, isUntraced, onChannel } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { isTracersReport, watchForOtherTracers } from '../tracing/other-tracers.ts';
import { headerIn, OutgoingCall } from './outgoing-call.ts';
import { targetIn } from './target.ts';

const CALL = Symbol('acme-otel.call');
const ADDED = Symbol('acme-otel.added-headers');

interface Request {
  readonly origin: string | URL;
  readonly method: string;
  readonly path: string;
  /** One text before undici 6. */
  headers: unknown[] | string;
  readonly upgrade: string | null;
  addHeader(name: string, value: string): unknown;
  [CALL]?: OutgoingCall;
  [ADDED]?: [string, string][];
}

interface Message {
  readonly request: Request;
  readonly response: { readonly statusCode: number };
  readonly error?: { readonly name?: unknown };
}

function headerOf({ headers }: Request, name: string): unknown {
  return headerIn(typeof headers === 'string' ? headers.split('\r\n').map(nameAndValue) : headers, name);
}

const nameAndValue = (line: string): string[] => /^([^:]*): ?(.*)$/.exec(line)?.slice(1) ?? ['', ''];

function removeHeader(request: Request, name: string, value: string): void {
  const { headers } = request;
  if (typeof headers === 'string') {
    request.headers = headers.replace(`${name}: ${value}\r\n`, '');
    return;
  }
  const index = headers.findIndex((each, at) => each === name && headers[at + 1] === value);
  if (index >= 0) headers.splice(index, 2);
}

/** A tracer that we do not know may hear of the request after us. Undici would send its header and ours. */
function addHeaderInOurPlace(this: Request, name: string, value: string): unknown {
  const lowerName = String(name).toLowerCase();
  for (const [ours, ourValue] of this[ADDED] ?? []) {
    if (ours === lowerName || (ours === 'tracestate' && lowerName === 'traceparent'))
      removeHeader(this, ours, ourValue);
  }
  return Object.getPrototypeOf(this).addHeader.call(this, name, value);
}

function start({ request }: Message): void {
  const context = activeContext();
  // Undici does not say when an upgrade or a tunnel has been answered.
  if (isUntraced(context) || request.upgrade || request.method === 'CONNECT') return;
  const header = (name: string): unknown => headerOf(request, name);
  if (isTracersReport(request.path, header)) return;
  const target = targetIn(request.path) ?? targetIn(String(request.origin)) ?? { host: '', port: 80 };
  const call = new OutgoingCall(request.method, target, context);
  request[CALL] = call;
  const added = call.headersToAdd(context, (name) => header(name) !== undefined);
  if (added.length === 0) return;
  for (const [name, value] of added) request.addHeader(name, value);
  request[ADDED] = added;
  request.addHeader = addHeaderInOurPlace;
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
    watchForOtherTracers();
    onChannel('undici:request:create', start);
    onChannel('undici:request:headers', ({ request, response }: Message) =>
      request[CALL]?.answer(response.statusCode),
    );
    onChannel('undici:request:trailers', ({ request }: Message) => request[CALL]?.end());
    onChannel('undici:request:error', fail);
  },
};
