import type { OperationKind } from '@acme/schema';
import { type Context, SpanKind } from '@opentelemetry/api';
import { shortName } from '../limits.ts';
import { StepSpan } from './step.ts';

/** A cache command, an outgoing call, a view or a block that the app times. */
export class OperationSpan extends StepSpan {
  label: string;
  /** For a cache read. */
  hit: boolean | undefined;
  /** A cache command that made no trip of its own: it followed another in a pipeline or transaction. */
  sharesTrip = false;

  constructor(
    readonly kind: OperationKind,
    label: string,
    context: Context | undefined,
  ) {
    super(context);
    this.label = shortName(label);
  }

  describe(): ReturnType<StepSpan['describe']> {
    const { kind, label: name } = this;
    if (kind !== 'cache')
      return { name, kind: SpanKind.INTERNAL, attributes: { 'acme.operation.kind': kind } };
    const attributes = {
      'db.system.name': 'redis',
      'db.operation.name': name,
      'acme.cache.hit': this.hit,
      'acme.cache.shares_trip': this.sharesTrip || undefined,
      'acme.busy_ms': this.busyMs,
    };
    return { name, kind: SpanKind.CLIENT, attributes };
  }
}

/** It never sees a path. Its label has the port only where that is not the usual one. */
export class HttpCallSpan extends OperationSpan {
  status: number | undefined;

  constructor(
    readonly method: string,
    readonly host: string,
    readonly port: number | undefined,
    context: Context | undefined,
  ) {
    const shownPort = !port || port === 80 || port === 443 ? '' : `:${port}`;
    super('http', `${method} ${host || 'unknown'}${shownPort}`, context);
  }

  override describe(): ReturnType<StepSpan['describe']> {
    const attributes = {
      'http.request.method': this.method,
      'server.address': this.host,
      'server.port': this.port,
      'http.response.status_code': this.status,
      'acme.busy_ms': this.busyMs,
    };
    return { name: this.method, kind: SpanKind.CLIENT, attributes };
  }
}
