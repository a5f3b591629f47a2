import { expect, test } from 'vitest';
import { instrument } from '../instrument.ts';
import { startSubscription } from './configured-subscription.ts';

test.each([[undefined], [null], [false], [''], [[]]] as const)(
  'a formatter that returns %j skips the entry',
  (nothing) => {
    const lines: string[] = [];
    const subscription = startSubscription(
      {
        name: /^order\./,
        listener: (event, log) => {
          log(event);
          lines.push('heard');
        },
        logger: (line) => lines.push(line),
        formatter: ({ name }) => (name === 'order.paid' ? name : nothing),
      },
      false,
    );
    instrument('order.seen');
    instrument('order.paid');
    subscription.unsubscribe();
    expect(lines).toEqual(['heard', 'order.paid', 'heard']);
  },
);
