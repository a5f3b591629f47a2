import type { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { considerProbe } from '@acme/call-sites';
import { contextManager, knownMethod, RequestSpan, scopeOf } from '@acme/core';
import { type Context, defaultTextMapGetter, trace } from '@opentelemetry/api';
import { shortLived } from '../short-lived.ts';
import { hasPropagatedHeaders, propagator } from '../tracing/propagator.ts';
import { startingContext } from './starting-context.ts';

/** `*`, `/*splat`, `/{*splat}` and `(.*)`, as routers write a route that takes every path. */
const CATCH_ALL = /^\/?(?:\*\w*|\{\/?\*\w+\}|\(\.\*\))$/;

export const REQUEST = Symbol('acme-otel.request');

/** Node's request, or an HTTP/2 stream. One that no server has emitted, such as a mock, has no span. */
export interface Marked {
  [REQUEST]?: ServedRequest;
}

/** The server span of one request, and the context that its handlers and events run in. */
export class ServedRequest {
  readonly span: RequestSpan;
  readonly context: Context;
  /** The location if no route is met: where the middleware that has the request is mounted. */
  mountRoute: string | undefined;
  /** Its route has handed it on, so a 404 is not that route's answer. */
  isPassedOn = false;

  constructor(
    rawMethod: unknown,
    target: string | undefined,
    headers: IncomingHttpHeaders,
    secure: boolean,
    socket: unknown,
  ) {
    const queryAt = target?.indexOf('?') ?? -1;
    this.span = new RequestSpan(knownMethod(rawMethod), queryAt < 0 ? target : target?.slice(0, queryAt));
    this.span.scheme = secure ? 'https' : 'http';
    this.span.givenId = headers['x-request-id'];
    const base = startingContext(socket);
    const parent = hasPropagatedHeaders(headers)
      ? propagator.extract(base, headers, defaultTextMapGetter)
      : base;
    this.context = trace.setSpan(parent, this.span.start(parent));
    considerProbe(this.span);
  }

  setRoute(template: string): void {
    this.isPassedOn = false;
    this.span.setRoute(template);
    considerProbe(this.span);
  }

  /** True after a middleware has gone on from a callback that belongs to another request, or to none. */
  get isContextLost(): boolean {
    const active = scopeOf();
    return active !== this.span && (active?.kind !== 'job' || active.ended);
  }

  /** `status` is missing when the client left before the response was complete. Later calls do nothing. */
  end(status: number | undefined, isStream: boolean): void {
    const { span } = this;
    if (span.ended) return;
    this.#settleRoute(status);
    span.stream = isStream;
    span.status = status;
    span.aborted = status === undefined && !isStream;
    span.end();
  }

  #settleRoute(status: number | undefined): void {
    const route = this.span.route;
    if (status !== 404) {
      if (!route && this.mountRoute) this.span.setRoute(this.mountRoute);
    } else if (route && (this.isPassedOn || CATCH_ALL.test(route))) {
      this.span.setRoute('');
    }
  }

  /** Runs the emitter's listeners in this request: a body's events come from the connection's context. */
  bindEvents(emitter: EventEmitter, onClose?: () => void): void {
    const { context } = this;
    const { emit } = emitter;
    emitter.emit = shortLived(function (
      this: EventEmitter,
      ...args: Parameters<EventEmitter['emit']>
    ): boolean {
      const [event] = args;
      try {
        const needsContext = this.listenerCount(event) > 0 && contextManager.active() !== context;
        return needsContext ? contextManager.with(context, emit, this, ...args) : emit.apply(this, args);
      } finally {
        if (event === 'close') onClose?.();
      }
    });
  }
}
