import type { Step } from '@acme/core';
import { countOf, formatCount } from '@acme/core/portable';
import type { FindingKindDefinition, Watcher } from '../kind.ts';
import { RepeatCounter, type Repeated } from '../repeats/repeat-counter.ts';

/** Redis commands that take a batch, walk pages or wait for work. */
const BULK_COMMAND = /^(?:(?:JSON\.)?M[GS]ET|MSETNX|[HSZ]?SCAN|XREAD(?:GROUP)?|B[LRZ]\w*(?:POP|MOVE)\w*)$/;
/** The error type of an HTTP call is its status, if it got one. After any other a program may try again. */
const FINAL_STATUS = /^4(?!08|29)\d\d$/;

function isSingleCall(step: Step): boolean {
  if (step.kind === 'sql' || step.repeatsAllowed) return false;
  if (step.kind === 'http') return !step.errorType || FINAL_STATUS.test(step.errorType);
  // The commands of a pipeline have a share of its time.
  const isPipelined = step.sharesTrip || step.busyMs !== undefined;
  return step.kind === 'cache' && !isPipelined && !step.errorType && !BULK_COMMAND.test(step.label);
}

const subjectOf = ({ kind, label }: Step): string => (kind === 'cache' ? `Redis ${label}` : label);

const CALLS: Repeated = {
  keyOf: (step) => step.label,
  namesOf(step) {
    const host = step.kind === 'http' ? step.label.split(' ')[1] : undefined;
    return [subjectOf(step), host, host?.replace(/:\d+$/, '')];
  },
  // We see no path or key, so any call may be asking the same thing again.
  isPolling: () => true,
  describe: (step) => ({ kind: 'repeated_call', subject: subjectOf(step), hint: step.kind }),
};

export const repeatedCall = {
  kind: 'repeated_call',
  title: 'Repeated call',
  color: 'accent',
  isRepeat: true,
  alerts: false,
  threshold: { option: 'repeats', variable: 'ACME_OTEL_REPEATS', unit: 'count', default: 5 },
  totals: {
    count: {
      title: 'Repeated calls',
      description: 'Each HTTP call or Redis command that a request or job repeated counts once for it.',
    },
    time: {
      title: 'Time in repeated calls',
      description: 'The time spent waiting for those calls. Calls that overlap count once.',
    },
  },
  watch: { follows: isSingleCall, start: (): Watcher => new RepeatCounter(CALLS) },
  headline: ({ maxRepeats }) => `makes this call up to ${formatCount(maxRepeats)} times`,
  caption: ({ maxRepeats, count }) =>
    `Up to ${formatCount(maxRepeats)} times in each of ${countOf(count, 'request')}`,
  fixes: [
    { hint: 'resolver', text: 'A resolver makes it for each parent: batch the keys with a DataLoader.' },
    { hint: 'cache', text: 'Send the commands in one trip, with MGET or a pipeline.' },
    {
      text: 'Ask for all the items in one call, or cache them. If it is meant, add the host to allowRepeats.',
    },
  ],
} as const satisfies FindingKindDefinition;
