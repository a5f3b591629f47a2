// `instrumentation-pg` makes the spans. The wrappers around it say whose query each one is.

import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { bindContext, isObserved, LeanSpan, type QuerySpan } from '@acme/core';
import type { Driver } from '../loading/library.ts';
import { removeFrame } from '../loading/remove-frame.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { poolConnect, poolQuery, takePoolQuery } from '../pools/handover.ts';
import { noteQueryOn } from '../pools/ledger.ts';
import { poolRelease } from '../pools/take-and-release.ts';
import { shortLived } from '../short-lived.ts';
import { leanTracerProvider } from '../tracing/lean-tracer.ts';
import { askQuery } from './ask-query.ts';
import { callWatchingPromise } from './own-promise.ts';
import { noteAnswer, startWhenSent } from './pg-queue.ts';
import { followSubmittable, isSubmittable, submittedText } from './pg-submittable.ts';
import { addressIn, isFunction, isObject, type Method, property, textIn, valuesIn } from './untyped.ts';

interface Client {
  prototype: { query: Method };
}

interface Pool {
  prototype: { query: Method; connect: Method; _release?: Method };
}

/** The instrumentation lies between our two wrappers, and has no way to pass an argument through. */
let running: QuerySpan | undefined;
/** The app's first argument, which the instrumentation sees only if it names a prepared statement. */
let runningConfig: unknown;
/** The callback is ours, and the app wants a promise. */
let wantsPromise = false;
/** Entering a context is slow, and only the app's code needs one. */
let wantsContext = false;
let promised: unknown;

let patchWithSpans: ((client: Client) => void) | undefined;

function textOf(config: unknown, client: unknown): string | undefined {
  const text = textIn(config, 'text');
  if (text !== undefined) return text;
  // A statement that has been prepared can be run by its name alone.
  const prepared = property(property(client, 'connection'), 'parsedStatements');
  return textIn(prepared, String(property(config, 'name'))) ?? submittedText(config);
}

function countRows(result: unknown): number {
  if (Array.isArray(result)) return result.reduce((sum, each) => sum + countRows(each), 0);
  return (isObject(result) && 'rowCount' in result && Number(result.rowCount)) || 0;
}

function loadInstrumentation(): (client: Client) => void {
  const { PgInstrumentation }: typeof import('@opentelemetry/instrumentation-pg') = createRequire(
    import.meta.url,
  )('@opentelemetry/instrumentation-pg');
  // Not enabled, as that would add a second module hook: we hand it the file ourselves.
  const instrumentation = new PgInstrumentation({ enabled: false, ignoreConnectSpans: true });
  // It times each query a second time, for a metric that nothing reads.
  Reflect.set(instrumentation, 'recordOperationDuration', () => {});
  const tracer = leanTracerProvider.getTracer('pg');
  tracer.startSpan = (_name, options) => {
    running?.begin().sdkSpan?.setAttributes(options?.attributes ?? {});
    return running ?? new LeanSpan();
  };
  instrumentation.setTracerProvider({ getTracer: () => tracer });
  const file = instrumentation
    .getModuleDefinitions()
    .flatMap(({ files }) => files)
    .find(({ name }) => /pg.lib.client\.js$/.test(name));
  if (!file) throw new Error('this version of @opentelemetry/instrumentation-pg has no patch for the client');
  return (client) => file.patch(client);
}

/** Under the instrumentation, which leaves out the rows and an error's class. Its callback ends the span. */
function reportingOutcome(query: Method): Method {
  return function (...args) {
    const span = running;
    const isPromised = wantsPromise;
    if (span) args[0] = runningConfig;
    running = runningConfig = undefined;
    const context = wantsContext ? span?.context : undefined;
    const client = this;
    const callback = args[args.length - 1];
    if (!span || !isFunction(callback) || !isObject(client)) return query.apply(this, args);
    const report = shortLived(function (this: unknown, error: unknown, result?: unknown) {
      if (error) span.noteError(error);
      else span.rows = countRows(result);
      noteAnswer(client, span);
      return callback.call(this, error, result);
    });
    const onOutcome = context ? bindContext(context, report) : report;
    let result: unknown;
    if (isPromised) {
      args.pop();
      promised = callWatchingPromise(client, '_Promise', query, args, onOutcome);
    } else {
      args[args.length - 1] = onOutcome;
      result = query.apply(client, args);
    }
    startWhenSent(client, span);
    return result;
  };
}

/** The instrumentation would put a chain of its own on a promise, which cuts the async stack of errors. */
function inPlaceOfPromise(_error: unknown, _result: unknown): void {}

function patchClient(client: Client): void {
  patchWithSpans ??= loadInstrumentation();
  const plainQuery = client.prototype.query;
  wrapMethod(client.prototype, 'query', reportingOutcome);
  patchWithSpans(client);
  wrapMethod(
    client.prototype,
    'query',
    (tracedQuery) =>
      function query(...args) {
        const config = args[0];
        const text = typeof config === 'string' ? config : textOf(config, this);
        const pooled = takePoolQuery();
        if (text === undefined) {
          try {
            return plainQuery.apply(this, args);
          } catch (error) {
            throw removeFrame(error, query);
          }
        }
        const span = pooled?.span ?? askQuery(pg, text, valuesIn(args), query);
        if (isObject(this)) span.connection = this;
        if (span.connection && !pooled) noteQueryOn(span.connection, span.origin);
        // The instrumentation never ends the span of a cursor or stream.
        if (config !== text && isSubmittable(config)) {
          followSubmittable(config, span);
          return plainQuery.apply(this, args);
        }
        span.takesOneTrip = true;
        // As an argument, so that the instrumentation does not write its wrapper into the app's object.
        const callback = isFunction(args[args.length - 1]) ? args.pop() : property(config, 'callback');
        const isPromised = !callback;
        if (isPromised) args.push(inPlaceOfPromise);
        else if (isFunction(callback)) args.push(callback);
        running = span;
        runningConfig = config;
        // It would copy the config and parse the text, which the span already has masked.
        if (config === text || !property(config, 'name')) args[0] = undefined;
        wantsPromise = isPromised;
        wantsContext = pooled ? pooled.needsContext : !isPromised || isObserved();
        try {
          const result = tracedQuery.apply(this, args);
          return isPromised ? promised : result;
        } finally {
          running = runningConfig = promised = undefined;
        }
      },
  );
}

/** Not where the answer only settles a native promise, whose handlers get their own context back. */
function needsContext(pool: unknown, args: unknown[]): boolean {
  return !(
    !isObserved() &&
    typeof args[args.length - 1] !== 'function' &&
    pool instanceof EventEmitter &&
    'Promise' in pool &&
    pool.Promise === Promise &&
    pool.listenerCount('release') === 0
  );
}

function patchPool(pool: Pool): void {
  wrapMethod(pool.prototype, 'query', poolQuery(pg, 'text', needsContext));
  wrapMethod(pool.prototype, 'connect', poolConnect);
  if (pool.prototype._release) wrapMethod(pool.prototype, '_release', poolRelease);
}

export const pg: Driver = {
  name: 'pg',
  kind: 'driver',
  dialect: 'postgresql',
  majors: [8],
  connections: {
    databaseOf: (client) => addressIn(client, 'host', 'port', 'database'),
    isClosed: (client) => property(client, '_ending') === true || property(client, '_queryable') === false,
  },
  isBusy: (client) => client.readyForQuery === false,
  files: { 'pg/lib/client.js': patchClient, 'pg-pool/index.js': patchPool },
};
