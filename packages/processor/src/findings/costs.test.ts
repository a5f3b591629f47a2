import { Intervals } from '@acme/core';
import { expect, test } from 'vitest';
import { shareCosts } from './costs.ts';

const waiting = (fromMs: number, toMs: number) => ({ waited: new Intervals().add(fromMs, toMs) });

test('findings share only the time that they overlap', () => {
  expect(shareCosts([waiting(0, 100), waiting(50, 150), waiting(200, 210)], 1000)).toEqual([75, 75, 10]);
});

test('together they cost no more than their request took', () => {
  expect(shareCosts([waiting(0, 100), waiting(100, 400)], 200)).toEqual([50, 150]);
});
