import { expect, test } from 'vitest';
import { chanceOfMean, chanceOfShare } from './chance.ts';

test.each([
  // The lady tasting tea: one of the 70 ways to choose four cups is all right, and 16 have one wrong.
  [0, 4, 4, 4, 1 / 70],
  [1, 4, 3, 4, 17 / 70],
  [4, 4, 0, 4, 1],
  [0, 10, 0, 10, 1],
  [0, 999, 1, 1, 1 / 1000],
  [0, 0, 3, 3, 1],
])('%i of %i against %i of %i is as likely as counting says', (low, lowCount, high, highCount, chance) => {
  expect(chanceOfShare({ hits: low, count: lowCount }, { hits: high, count: highCount })).toBeCloseTo(
    chance,
    12,
  );
});

test('a billion requests are no trouble', () => {
  const half = { hits: 5e8, count: 1e9 };
  expect(chanceOfShare(half, half)).toBeCloseTo(0.5, 3);
  expect(chanceOfShare(half, { hits: 6e8, count: 1e9 })).toBe(0);
});

test("a mean that is four standard errors higher has just over the normal tail's chance", () => {
  const chance = chanceOfMean({ mean: 0, deviation: 3, count: 25 }, { mean: 4, deviation: 4, count: 25 });
  expect(chance / 3.167e-5).toBeCloseTo(1.06, 1);
});
