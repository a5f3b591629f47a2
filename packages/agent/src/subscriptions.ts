import {
  type Subscription,
  startDevelopmentLog,
  startSubscription,
  traceRawSqlByDefault,
} from '@acme/events';
import type { EventSettings } from './settings/events.ts';

let running: readonly Subscription[] = [];

/** Starts the logs and subscriptions that the settings name, and returns the function that stops them. */
export function startSubscriptions({ log, logRawSql, subscriptions }: EventSettings): () => void {
  // A processor and an exporter in one SDK both read the settings, and each line is wanted once.
  if (running.some(({ subscribed }) => subscribed)) return () => {};
  if (logRawSql) traceRawSqlByDefault(true);
  const started = [
    // Asked first, so that an app with no log never loads its code.
    ...(log.length > 0 ? startDevelopmentLog(log, logRawSql) : []),
    ...subscriptions.map((entry) => startSubscription(entry, logRawSql)),
  ];
  running = started;
  return () => {
    if (logRawSql) traceRawSqlByDefault(false);
    for (const subscription of started) subscription.unsubscribe();
  };
}
