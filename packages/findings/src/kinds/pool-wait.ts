import { countOf, formatMs, Intervals } from '@acme/core/portable';
import type { FindingKindDefinition } from '../kind.ts';

export const poolWait = {
  kind: 'pool_wait',
  title: 'Pool wait',
  color: 'blue',
  isRepeat: false,
  alerts: false,
  threshold: { option: 'poolWaitMs', variable: 'ACME_OTEL_POOL_WAIT_MS', unit: 'ms', default: 100 },
  totals: {
    count: {
      title: 'Pool waits',
      description: 'Requests and jobs that waited too long for a connection that others held.',
    },
    time: { title: 'Time waiting for a connection', description: 'The time that they waited.' },
  },
  ofDelay(delay, { location, threshold }) {
    if (delay.kind !== 'pool' || !delay.cause) return undefined;
    const { scope, cause, startMs, stalledMs } = delay;
    const endMs = delay.endMs - stalledMs;
    if (endMs - startMs < threshold) return undefined;
    const waited = new Intervals().add(startMs, endMs);
    const subject = 'Database connection held';
    return { kind: 'pool_wait', location, scope, origin: cause.origin, subject, repeats: 1, waited };
  },
  headline: ({ totalMs, count }) =>
    `holds connections while others wait ${formatMs(totalMs / count)} on average`,
  caption: ({ totalMs, count }) =>
    `${countOf(count, 'request')} waited, ${formatMs(totalMs / count)} on average`,
  fixes: [
    { text: 'Give the connection back sooner: do other work before taking it. Or make the pool larger.' },
  ],
} as const satisfies FindingKindDefinition;
