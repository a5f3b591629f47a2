import { countOf, formatMs, Intervals } from '@acme/core/portable';
import type { FindingKindDefinition } from '../kind.ts';

export const blockedLoop = {
  kind: 'blocked_loop',
  title: 'Blocked loop',
  color: 'grey',
  isRepeat: false,
  alerts: false,
  threshold: { option: 'blockedMs', variable: 'ACME_OTEL_BLOCKED_MS', unit: 'ms', default: 100 },
  totals: {
    count: {
      title: 'Event loop blocks',
      description: 'Times that one request or job kept the event loop from turning for too long.',
    },
    time: { title: 'Time blocked', description: 'The time in which the process could serve nobody else.' },
  },
  ofDelay(delay, { location, threshold }) {
    if (delay.kind !== 'block' || !delay.cause || delay.blockedMs < threshold) return undefined;
    const { scope, cause, endMs, blockedMs, starvedMs, hasBlockedBefore, side } = delay;
    // A busy machine stretches any code, and cold code most. That is the code's fault only if it recurs.
    if (blockedMs - starvedMs < (hasBlockedBefore ? threshold / 4 : threshold)) return undefined;
    return {
      kind: 'blocked_loop',
      location,
      scope,
      origin: cause.origin,
      subject: 'Synchronous work',
      hint: cause.origin.callSite ? side : undefined,
      repeats: 1,
      waited: new Intervals().add(endMs - blockedMs, endMs),
    };
  },
  headline: ({ totalMs, count }) => `blocks the event loop for ${formatMs(totalMs / count)} on average`,
  caption: ({ totalMs, count }) => `${countOf(count, 'block')}, ${formatMs(totalMs / count)} on average`,
  fixes: [
    {
      hint: 'after',
      text: 'Move the synchronous work that follows this line to a worker thread, or split it up.',
    },
    {
      hint: 'before',
      text: 'Move the synchronous work that leads to this line to a worker thread, or split it up.',
    },
    {
      text: 'Move the synchronous work to a worker thread, or split it up. node --cpu-prof shows where it is.',
    },
  ],
} as const satisfies FindingKindDefinition;
