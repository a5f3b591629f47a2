export { allowRepeats, currentRequest, setTags } from '@acme/core';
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
export {
  formatLogstash,
  formatText,
  instrument,
  isEvent,
  subscribe,
  traceSql,
  withSubscription,
} from '@acme/events';
export { type JobOptions, job, setRoute } from '@acme/instrumentation';
export { type Dialect, type NormalizedSql, normalizeSql } from '@acme/sql';
export { flush } from '../exit/flushables.ts';
export { defineConfig, type Options } from '../settings/settings.ts';
