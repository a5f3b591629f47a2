// A client answers its queries in turn. A query's time begins when nothing is ahead of it.
import { nowMs, type QuerySpan } from '@acme/core';
import { isFunction, isObject, property } from './untyped.ts';

interface Client {
  readonly _queryQueue?: unknown;
  readonly queryQueue?: unknown;
  readonly pipeline?: unknown;
}

/** For clients in pipeline mode, which send a query before the last is answered. */
const answeredAtMs = new WeakMap<object, number>();

/** Call it when the client has just taken the query. */
export function startWhenSent(client: Client, span: QuerySpan): void {
  // The public name is deprecated in the versions that have the private one.
  const queue = client._queryQueue ?? client.queryQueue;
  if (!Array.isArray(queue) || queue.length === 0) return;
  const query: unknown = queue.at(-1);
  const submit = property(query, 'submit');
  if (!isObject(query) || !isFunction(submit)) return;
  Object.defineProperty(query, 'submit', {
    configurable: true,
    writable: true,
    value(...args: unknown[]) {
      if (!span.ended) span.startMs = nowMs();
      return submit.apply(this, args);
    },
  });
}

export function noteAnswer(client: Client, span: QuerySpan): void {
  if (client.pipeline !== true) return;
  span.startMs = Math.max(span.startMs, answeredAtMs.get(client) ?? 0);
  answeredAtMs.set(client, nowMs());
}
