import { activeContext, bindContext, isObserved, nowMs, type QuerySpan } from '@acme/core';
import { noteGrant, noteRelease } from '../pools/ledger.ts';
import { isThenable } from '../run-in-span.ts';
import { isFunction, isObject, type Method, property, textIn } from './untyped.ts';

/** By handler, so that a client lives as long as its pool. */
const clients = new WeakMap<object, object>();

/** By connection: the pool's options in version 4, and in version 3 the handler of the app's first query. */
const pools = new WeakMap<object, object>();

const inTransaction = new WeakSet<object>();

export const poolOf = (connection: object): object | undefined => pools.get(connection);

/** The driver hides its connections. A query's handler sends to the pool, or to a transaction's connection. */
function clientOf(query: object): object | undefined {
  const handler = property(query, 'handler');
  if (!isFunction(handler)) return undefined;
  const Query = query.constructor;
  // The options are the fourth argument in version 4, and the fifth in version 3.
  const options = { simple: true, prepare: false };
  const client = clients.get(handler) ?? {
    unsafe: (sql: string): unknown => Reflect.construct(Query, [[sql], [], handler, options, options]),
  };
  clients.set(handler, client);
  return client;
}

function countRows(result: unknown): number {
  if (!Array.isArray(result)) return 0;
  if ('count' in result) return Number(result.count) || result.length;
  // The results of several statements.
  return result.reduce((sum, each) => sum + countRows(each), 0);
}

/** What we know of one postgres.js query, from the moment it is written. It may never run. */
export class PostgresQuery {
  /** The driver's own fields, which it reads and writes through our accessors. */
  active: unknown;
  cursorFn: Method | undefined;
  resolve: Method | undefined;
  reject: Method | undefined;

  #askedMs = 0;

  constructor(private readonly span: QuerySpan) {}

  /** A lazy query belongs to whoever awaits it, who need not be whoever wrote it. */
  ask(): void {
    if (this.#askedMs) return;
    this.#askedMs = nowMs();
    this.span.placeIn(activeContext());
  }

  /** It has a connection, and no other query is ahead of it there. */
  start(query: object): void {
    const { span } = this;
    if (!this.#askedMs || span.startMs) return;
    const connection = property(query, 'state');
    const handler = property(query, 'handler');
    if (isObject(connection) && isFunction(handler)) {
      // The driver's own look at the catalog comes first, and goes round the pool.
      const isDrivers = span.statement.housekeeping && !span.statement.transaction;
      if (!isDrivers && !pools.has(connection))
        pools.set(connection, Object(Reflect.get(handler, 'options') ?? handler));
      const pool = pools.get(connection);
      if (pool && (!inTransaction.has(connection) || span.statement.transaction === 'begin'))
        noteGrant(pool, connection, span, this.#askedMs);
    }
    span.begin();
  }

  succeed(query: object, result: unknown): void {
    this.start(query);
    if (!this.cursorFn) this.span.rows = countRows(result);
    this.#release(query, true);
    this.#asSent(query)?.end();
  }

  fail(query: object, error: unknown): void {
    // Only the server's errors have a severity.
    if (property(error, 'severity')) this.start(query);
    this.#release(query, false);
    this.#asSent(query)?.fail(error);
  }

  /** A transaction holds its connection from BEGIN to its end, and any other query while it runs. */
  #release(query: object, succeeded: boolean): void {
    const { ended, startMs, statement } = this.span;
    const { transaction } = statement;
    const connection = property(query, 'state');
    if (!isObject(connection) || !startMs || ended) return;
    if (transaction === 'begin' && succeeded) inTransaction.add(connection);
    else if (transaction === 'commit' || transaction === 'rollback') inTransaction.delete(connection);
    if (!inTransaction.has(connection)) noteRelease(connection);
  }

  /** Wraps the function that takes a cursor's rows, which the connection's socket calls. */
  takingRows(take: Method): Method {
    const bound = bindContext(activeContext(), take);
    const resume = (): void => this.span.resume();
    const pause = (rows: unknown): void => {
      this.span.rows += Array.isArray(rows) ? rows.length : 0;
      this.span.pause();
    };
    return function (...args) {
      pause(args[0]);
      const taken = bound.apply(this, args);
      if (isThenable(taken)) return Promise.resolve(taken).finally(resume);
      resume();
      return taken;
    };
  }

  /** Fragments, identifiers and files become text only when the query is sent. */
  #asSent(query: object): QuerySpan | undefined {
    const { span } = this;
    if (span.ended) return undefined;
    const sent = textIn(property(query, 'built'), 'text') ?? textIn(query, 'string');
    if (sent !== undefined && sent !== span.text) span.setText(sent);
    const state = property(query, 'state');
    span.connection = isObject(state) ? state : undefined;
    // `args` also holds fragments and helpers, so `$2` is not its second. In version 4 `parameters` is a getter that can throw.
    span.values =
      property(property(query, 'built'), 'values') ??
      Object.getOwnPropertyDescriptor(query, 'parameters')?.value ??
      property(query, 'args');
    span.request = query;
    if (isObserved()) span.client = clientOf(query);
    return span;
  }
}
