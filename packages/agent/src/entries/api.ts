import { sharedFunction } from '../shared-api.ts';

export type {
  AnyEvent,
  CachePayload,
  ConfiguredSubscription,
  EventOf,
  EventPattern,
  EventPayloads,
  FindingPayload,
  FormatOptions,
  Formatter,
  HttpPayload,
  JobPayload,
  Listener,
  Log,
  Logger,
  LogTopic,
  MonitorEvent,
  RequestPayload,
  RequestStartPayload,
  ScopedOptions,
  SqlPayload,
  SqlTracer,
  StackCleaner,
  SubscribeOptions,
  Subscription,
  TraceSqlOptions,
  ViewPayload,
} from '@acme/events';
export { formatLogstash, formatText, isEvent } from '@acme/events';
export type { JobOptions } from '@acme/instrumentation';
export { type Dialect, type NormalizedSql, normalizeSql } from '@acme/sql';
export { defineConfig, type Options } from '../settings/settings.ts';

/** Runs a loop of queries that is meant: they are counted, but are no N+1. */
export const allowRepeats = sharedFunction('allowRepeats');
/** The id and location of the request or job that is running, for the app's own logs. */
export const currentRequest = sharedFunction('currentRequest');
/** Writes out everything recorded so far. It never rejects. */
export const flush = sharedFunction('flush');
/** Times a block of the app's own, as an operation and an event. */
export const instrument = sharedFunction('instrument');
/** Records a block as a job: like a request, it has an id, a location, queries and findings. */
export const job = sharedFunction('job');
/** Names the route of the running request, such as `/books/:id`, in place of a framework's name for it. */
export const setRoute = sharedFunction('setRoute');
/** Adds tags to the points of the request or job that is running. An empty value removes the tag. */
export const setTags = sharedFunction('setTags');
/** Calls a listener for each event that matches, until it is unsubscribed. */
export const subscribe = sharedFunction('subscribe');
/** Logs the queries that match, with the lines of code that ran them. */
export const traceSql = sharedFunction('traceSql');
/** Subscribes for as long as a block runs. */
export const withSubscription = sharedFunction('withSubscription');
