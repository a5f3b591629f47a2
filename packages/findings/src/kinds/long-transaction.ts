import { countOf, formatMs, Intervals } from '@acme/core/portable';
import type { FindingKindDefinition } from '../kind.ts';

export const longTransaction = {
  kind: 'long_transaction',
  title: 'Long transaction',
  color: 'teal',
  isRepeat: false,
  alerts: false,
  threshold: { option: 'transactionMs', variable: 'ACME_OTEL_TRANSACTION_MS', unit: 'ms', default: 1000 },
  totals: {
    count: {
      title: 'Long transactions',
      description: 'Transactions that stayed open too long while mostly running no query, or never ended.',
    },
    time: { title: 'Idle time in transactions', description: 'The time in which they ran no query.' },
  },
  ofDelay(delay, { location, threshold }) {
    if (delay.kind !== 'transaction' || !delay.cause) return undefined;
    const { scope, cause, startMs, endMs, idleMs, isAbandoned } = delay;
    const openMs = endMs - startMs;
    const holds = isAbandoned ? Number.isFinite(threshold) : openMs >= threshold && idleMs > openMs / 2;
    if (!holds) return undefined;
    return {
      kind: 'long_transaction',
      location,
      scope,
      origin: cause.origin,
      subject: isAbandoned ? 'Transaction left open' : 'Transaction open and idle',
      hint: isAbandoned ? 'never_ended' : undefined,
      repeats: 1,
      waited: new Intervals().add(endMs - idleMs, endMs),
    };
  },
  headline: ({ totalMs, count }) => `keeps a transaction idle for ${formatMs(totalMs / count)} on average`,
  caption: ({ totalMs, count }) =>
    `${countOf(count, 'transaction')}, idle ${formatMs(totalMs / count)} on average`,
  fixes: [
    { hint: 'never_ended', text: 'End it on every path: COMMIT, or ROLLBACK in a catch or finally block.' },
    { text: 'Move calls and other slow work out of the transaction: it holds its locks and its connection.' },
  ],
} as const satisfies FindingKindDefinition;
