import { createRequire } from 'node:module';
import { adviceOnLoading, after } from '@acme/schema';
import type * as Client from '@influxdata/influxdb-client';
import { context, createContextKey, ROOT_CONTEXT } from '@opentelemetry/api';
import { errorCode } from '../error-code.ts';
import { createSocketAgent, type SocketAgent } from './socket-agent.ts';
import { unmockedRequest } from './unmocked.ts';

const GZIP_ABOVE_BYTES = 1000;
const MAX_ANSWER_BYTES = 256 * 2 ** 20;
/** What `suppressTracing` of `@opentelemetry/core` sets: our requests are not the app's. */
const UNTRACED = ROOT_CONTEXT.setValue(
  createContextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING'),
  true,
);

export interface Request {
  readonly path: string;
  readonly parameters?: Readonly<Record<string, string>>;
  readonly authorization: string | undefined;
  /** Makes it a POST. */
  readonly body?: { readonly type: 'lines' | 'form'; readonly text: string };
}

export interface Answer {
  /** 0 when there was no answer; `body` then holds the reason. */
  readonly status: number;
  readonly headers: Client.Headers;
  readonly body: string;
  /** What to do, when it was this process's own restrictions that kept the request from being sent. */
  readonly advice?: string | undefined;
}

export interface TransportOptions {
  readonly timeoutMs: number;
  /** Whether the process may end during a request. */
  readonly background: boolean;
}

function sendOptions({ authorization, body }: Request, signal: AbortSignal): Client.SendOptions {
  const contentType =
    body?.type === 'form' ? 'application/x-www-form-urlencoded' : 'text/plain; charset=utf-8';
  return {
    method: body ? 'POST' : 'GET',
    headers: { 'content-type': contentType, ...(authorization && { authorization }) },
    ...(body?.type === 'lines' && { gzipThreshold: GZIP_ABOVE_BYTES }),
    signal,
  };
}

/** The client library's transport, loaded on first use, with a deadline and without rejections. */
export class Transport {
  readonly #url: string;
  readonly #options: TransportOptions;
  #loaded: { client: Client.Transport; sockets: SocketAgent; prefix: string } | undefined;
  #closed = false;

  constructor(url: string, options: TransportOptions) {
    this.#url = url;
    this.#options = options;
  }

  send(request: Request): Promise<Answer> {
    if (this.#closed) return Promise.resolve({ status: 0, headers: {}, body: 'closed' });
    const { timeoutMs } = this.#options;
    return new Promise((resolve) => {
      const abort = new AbortController();
      const fail = (reason: string, advice?: string): void => {
        cancelDeadline();
        resolve({ status: 0, headers: {}, body: reason, advice });
        abort.abort();
      };
      const cancelDeadline = after(timeoutMs, () => fail(`no answer in ${timeoutMs / 1000} s`));
      const chunks: Uint8Array[] = [];
      let bytes = 0;
      let start = { status: 0, headers: {} };
      const finish = (body: string): void => {
        cancelDeadline();
        resolve({ ...start, body });
      };
      try {
        this.#start(request, abort.signal, {
          responseStarted(headers, status = 0) {
            start = { status, headers };
          },
          next(chunk) {
            chunks.push(chunk);
            bytes += chunk.length;
            if (bytes > MAX_ANSWER_BYTES) fail('the answer is too large');
          },
          complete: () => finish(Buffer.concat(chunks).toString()),
          error: (error) =>
            'statusCode' in error && 'body' in error ? finish(String(error.body)) : fail(errorCode(error)),
        });
      } catch (error) {
        fail(errorCode(error), this.#loaded ? undefined : adviceOnLoading(error));
      }
    });
  }

  /** Gives up on a request that would keep the process alive. */
  release(): void {
    this.#loaded?.sockets.release();
  }

  close(): void {
    this.#closed = true;
    this.#loaded?.sockets.agent.destroy();
  }

  #start(request: Request, signal: AbortSignal, observer: Client.CommunicationObserver<Uint8Array>): void {
    if (!this.#loaded) {
      const { InfluxDB }: typeof Client = createRequire(import.meta.url)('@influxdata/influxdb-client');
      const { origin, protocol, pathname } = new URL(this.#url);
      const sockets = createSocketAgent(protocol, this.#options.background);
      const { transport } = new InfluxDB({
        url: origin,
        timeout: 0,
        transportOptions: {
          agent: sockets.agent,
          // The library's one way to be given a request function. Ours follows no redirect.
          'follow-redirects': { http: { request: unmockedRequest }, https: { request: unmockedRequest } },
        },
      });
      this.#loaded = { client: transport, sockets, prefix: pathname.replace(/\/(api\/v2\/?)?$/, '') };
    }
    const { client, prefix } = this.#loaded;
    const search = request.parameters ? `?${new URLSearchParams(request.parameters)}` : '';
    context.with(UNTRACED, () =>
      client.send(
        prefix + request.path + search,
        request.body?.text ?? '',
        sendOptions(request, signal),
        observer,
      ),
    );
  }
}
