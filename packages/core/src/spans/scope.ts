import { UNMATCHED } from '@acme/schema';
import { type AttributeValue, SpanKind } from '@opentelemetry/api';
import { shortName } from '../limits.ts';
import { locationOf } from './locations.ts';
import { RecordedSpan } from './recorded-span.ts';

const WELL_FORMED_ID = /^[\w.:@=+/-]{1,128}$/;

/** A request or job. Timers and sockets can keep it alive, so it stays small and is emptied at the end. */
export type Scope = RequestSpan | JobSpan;

abstract class ScopeSpan extends RecordedSpan {
  /** `GET /books/:id`, a job's name, or `unmatched` until a route is met. */
  location: string = UNMATCHED;
  /** `POST /graphql` for `POST /graphql Query.authors`. Settings that name it apply too. */
  coarseLocation: string | undefined;
  tags: Record<string, string> | undefined;
  ignored = false;
  /** It has been kept whole, so others may name it as their example. */
  isSampled = false;
  queryCount = 0;
  dbMs = 0;
  viewMs = 0;
  poolWaitMs = 0;
  httpMs = 0;
  cacheMs = 0;
  /** The `file:line` that threw its error, or empty. */
  thrownAt = '';
  /** The id that came with it, unchecked. */
  givenId: unknown;
  /** The processor's own, while it is open. */
  recording: unknown;
  /** The search for call sites' own, while it is open. */
  search: unknown;

  get id(): string {
    const id = Array.isArray(this.givenId) ? this.givenId[0] : this.givenId;
    return typeof id === 'string' && WELL_FORMED_ID.test(id) ? id : this.spanContext().spanId;
  }

  protected override empty(): void {
    super.empty();
    this.recording = undefined;
    this.search = undefined;
  }
}

export class RequestSpan extends ScopeSpan {
  readonly kind = 'request';
  route: string | undefined;
  scheme: 'http' | 'https' | undefined;
  status: number | undefined;
  /** The client left before the response was complete. */
  aborted = false;
  /** An event stream or an upgrade. */
  stream = false;
  private failsAnyway = false;
  private isPinned = false;

  constructor(
    /** One of the known ones. */
    readonly method: string,
    /** While it is open. A raw path is never stored. */
    public path: string | undefined,
  ) {
    super();
  }

  /** An empty template makes it `unmatched` again. */
  setRoute(template: string): void {
    if (this.ended || this.isPinned) return;
    this.route = template || undefined;
    const location = template ? locationOf(this.method, template) : UNMATCHED;
    if (this.coarseLocation === undefined) this.location = location;
    else this.coarseLocation = location;
  }

  /** The app's own name for it, which no router changes. An empty one lets go. */
  pinRoute(template: string): void {
    if (this.ended) return;
    this.isPinned = false;
    this.refineRoute('');
    this.setAttribute('http.route', template);
    this.isPinned = template !== '';
  }

  /** Names it more finely than its router does, as `/trpc/author.list`. An empty name undoes that. */
  refineRoute(finerRoute: string): void {
    if (this.ended || this.isPinned) return;
    const coarse = this.coarseLocation ?? this.location;
    this.coarseLocation = finerRoute ? coarse : undefined;
    this.location = finerRoute ? locationOf(this.method, finerRoute) : coarse;
  }

  /** Fails it whatever its status will be: GraphQL answers an error with 200. The first error is kept. */
  failWith(error: unknown): void {
    if (this.ended || this.failsAnyway) return;
    this.noteError(error);
    this.failsAnyway = true;
  }

  override setAttribute(key: string, value: AttributeValue): this {
    if (key === 'http.route' && this.isPinned) return this;
    if (key === 'http.route') this.setRoute(typeof value === 'string' ? value : '');
    else if (key === 'acme.request.id') this.givenId = value;
    return super.setAttribute(key, value);
  }

  describe(): ReturnType<RecordedSpan['describe']> {
    const attributes = {
      'http.request.method': this.method,
      'url.scheme': this.scheme,
      'http.route': this.route,
      'http.response.status_code': this.status,
      'acme.request.aborted': this.aborted || undefined,
      'acme.request.stream': this.stream || undefined,
    };
    return {
      name: this.route || this.coarseLocation ? this.location : this.method,
      kind: SpanKind.SERVER,
      attributes,
    };
  }

  protected override settle(): void {
    const { status = 0, errorType = String(status) } = this;
    this.failed = status >= 500 || this.failsAnyway;
    this.errorType = errorType === String(status) ? `HTTP ${status}` : errorType;
    if (!this.failed) this.errorType = undefined;
  }

  protected override empty(): void {
    super.empty();
    this.path = undefined;
  }
}

export class JobSpan extends ScopeSpan {
  readonly kind = 'job';
  readonly queue: string;

  constructor(name: string, queue: string) {
    super();
    this.location = shortName(name);
    this.queue = shortName(queue);
  }

  describe(): ReturnType<RecordedSpan['describe']> {
    const attributes = { 'acme.job.name': this.location, 'messaging.destination.name': this.queue };
    return { name: this.location, kind: SpanKind.CONSUMER, attributes };
  }
}

export const isScope = (span: unknown): span is Scope => span instanceof ScopeSpan;
