import type { EventEmitter } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { considerProbe } from '@acme/call-sites';
import { contextManager, knownMethod, RequestSpan, scopeOf } from '@acme/core';
import { type AttributeValue, type Context, defaultTextMapGetter, trace } from '@opentelemetry/api';
import { shortLived } from '../short-lived.ts';
import { hasPropagatedHeaders, propagator } from '../tracing/propagator.ts';
import { isWildcard, listedRoute, takesEveryPath } from './route-templates.ts';
import { startingContext } from './starting-context.ts';

/** The route of a request that a framework answers outside its routes: from a cache, a guard or a folder. */
export const ANY_PATH = '/*';

/** What routers answer when they have no route for the path or the method. */
const NO_ROUTE = new Set<unknown>([404, 405, 501]);

export const REQUEST = Symbol('acme-otel.request');

/** Node's request, or an HTTP/2 stream. One that no server has emitted, such as a mock, has no span. */
export interface Marked {
  [REQUEST]?: ServedRequest;
}

class ServedSpan extends RequestSpan {
  served: ServedRequest | undefined;

  override setAttribute(key: string, value: AttributeValue): this {
    // Next.js writes the status here, which says less than the error that was thrown.
    const isOnlyStatus = key === 'error.type' && this.error !== undefined && /^\d{3}$/.test(String(value));
    return isOnlyStatus ? this : super.setAttribute(key, value);
  }

  protected override empty(): void {
    super.empty();
    this.served = undefined;
  }
}

/** The open request that the running code works for. */
export function activeRequest(): ServedRequest | undefined {
  const scope = scopeOf();
  return scope instanceof ServedSpan ? scope.served : undefined;
}

let defaultMountRoute: ((path: string) => string) | undefined;

/** For a framework that is the whole server, and shows us only the requests that reach a route. */
export function mountByDefault(routeFor: (path: string) => string): void {
  defaultMountRoute = routeFor;
}

/** The server span of one request, and the context that its handlers and events run in. */
export class ServedRequest {
  readonly span: RequestSpan;
  readonly context: Context;
  /** The location if no route is met: where the middleware that has the request is mounted. */
  mountRoute: string | undefined;
  /** Its route has handed it on, so a 404 is not that route's answer. */
  isPassedOn = false;
  /** Its template in the setting `routes`. */
  private readonly listedRoute: string | undefined;

  constructor(
    rawMethod: unknown,
    target: string | undefined,
    headers: IncomingHttpHeaders,
    secure: boolean,
    socket: unknown,
  ) {
    const queryAt = target?.indexOf('?') ?? -1;
    const path = queryAt < 0 ? target : target?.slice(0, queryAt);
    const span = new ServedSpan(knownMethod(rawMethod), path);
    span.served = this;
    this.span = span;
    this.mountRoute = defaultMountRoute?.(path ?? '');
    this.listedRoute = listedRoute(path);
    if (this.listedRoute) span.setRoute(this.listedRoute);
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
    this.span.setRoute(this.listedRoute && isWildcard(template) ? this.listedRoute : template);
    considerProbe(this.span);
  }

  /** The route that has it now, or else the place of the middleware that has it. */
  get currentRoute(): string | undefined {
    return (this.isPassedOn ? this.listedRoute : this.span.route) ?? this.mountRoute;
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
    this.settleRoute(status);
    span.stream = isStream;
    span.status = status;
    span.aborted = status === undefined && !isStream;
    span.end();
  }

  private settleRoute(status: number | undefined): void {
    const { span, mountRoute } = this;
    if (status === 404) {
      if (span.route && this.isPassedOn) span.setRoute(this.listedRoute ?? '');
      if (span.route && takesEveryPath(span.route)) span.setRoute('');
    } else if (!span.route && mountRoute) {
      // A URIError is the router's, which could not read the path.
      const isRefused = mountRoute === ANY_PATH && (NO_ROUTE.has(status) || span.error instanceof URIError);
      if (!isRefused) span.setRoute(mountRoute);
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
      const event = args[0];
      try {
        const needsContext = this.listenerCount(event) > 0 && contextManager.active() !== context;
        return needsContext ? contextManager.with(context, emit, this, ...args) : emit.apply(this, args);
      } finally {
        if (event === 'close') onClose?.();
      }
    });
  }
}
