export {
  type AnyEvent,
  type CachePayload,
  type EventOf,
  type EventPattern,
  type EventPayloads,
  type FindingPayload,
  type HttpPayload,
  isEvent,
  type JobPayload,
  type MonitorEvent,
  type RequestPayload,
  type RequestStartPayload,
  type SqlPayload,
  type ViewPayload,
} from './event.ts';
export { instrument } from './instrument.ts';
export type { Subscription } from './listen.ts';
export {
  type ConfiguredSubscription,
  isSubscription,
  type Log,
  type SubscriptionsTo,
  startSubscription,
  subscriptionProblem,
} from './logs/configured-subscription.ts';
export { LOG_TOPICS, type LogTopic, startDevelopmentLog } from './logs/development-log.ts';
export type { FormatOptions, Formatter } from './logs/formatter.ts';
export { formatLogstash, formatText } from './logs/formatters.ts';
export type { Logger } from './logs/logger.ts';
export { type SqlTracer, type TraceSqlOptions, traceRawSqlByDefault, traceSql } from './logs/trace-sql.ts';
export type { StackCleaner } from './stack-lines.ts';
export {
  ensureInstrumented,
  instrumentForObservers,
  instrumentWith,
  leaveSpansToAppSdk,
} from './start-spans.ts';
export {
  type Listener,
  type ScopedOptions,
  type SubscribeOptions,
  subscribe,
  withSubscription,
} from './subscribe.ts';
