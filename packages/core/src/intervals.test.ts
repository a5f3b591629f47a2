import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Intervals } from './intervals.ts';

test('its total is the number of moments that any stretch covers, in whatever order they come', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(200), fc.nat(20))), (stretches) => {
      const intervals = new Intervals();
      for (const [start, length] of stretches) intervals.add(start, start + length);
      const moments = stretches.flatMap(([start, length]) => Array.from({ length }, (_, at) => start + at));
      expect(intervals.totalMs).toBe(new Set(moments).size);
    }),
    { seed: 1 },
  );
});

test('a long loop keeps its total in bounded memory', () => {
  const intervals = new Intervals();
  for (let run = 0; run < 10_000; run++) intervals.add(run * 2, run * 2 + 1);
  expect(intervals.totalMs).toBe(10_000);
  expect(intervals.list.length).toBeLessThan(1000);
});
