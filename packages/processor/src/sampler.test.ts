import { JobSpan, nowMs } from '@acme/core';
import { expect, test } from 'vitest';
import { DEFAULT_RULES } from './rules.ts';
import { Sampler } from './sampler.ts';

function taken(sampler: Sampler, name: string, facts: Partial<JobSpan> = {}): number {
  const job = Object.assign(new JobSpan(name, 'default'), facts);
  return Array.from({ length: 100 }).filter(() => sampler.takes(job, false)).length;
}

test('a busy location leaves room for the others, and each window starts afresh', () => {
  const sampler = new Sampler(DEFAULT_RULES, 5);
  expect([taken(sampler, 'busy'), taken(sampler, 'rare'), taken(sampler, 'busy')]).toEqual([3, 3, 0]);
  sampler.startWindow(nowMs() + 60_000);
  expect(taken(sampler, 'busy')).toBe(3);
});

test('a short window gives back a part of the allowance', () => {
  const sampler = new Sampler(DEFAULT_RULES, 5);
  taken(sampler, 'busy');
  sampler.startWindow(nowMs() + 5000);
  expect(taken(sampler, 'busy')).toBe(1);
});

test('with no ordinary samples, the slow, the failed and a much slower one are still kept', () => {
  const sampler = new Sampler(DEFAULT_RULES, 0);
  const runs = [{}, { durationMs: 600 }, { errorType: 'Error' }, { durationMs: 5000 }];
  expect(runs.map((facts) => taken(sampler, 'work', facts))).toEqual([0, 5, 5, 1]);
});

test('a higher setting keeps more of each location', () => {
  expect(taken(new Sampler(DEFAULT_RULES, 1000), 'busy')).toBe(100);
});
