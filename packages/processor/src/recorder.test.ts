import { JobSpan, nowMs } from '@acme/core';
import { expect, test } from 'vitest';
import { Recorder } from './recorder.ts';
import { DEFAULT_RULES } from './rules.ts';

test('a fault in booking one job does not lose those that wait with it', () => {
  const recorder = new Recorder({
    commonTags: {},
    rules: DEFAULT_RULES,
    onActivity() {},
    onSample([{ tags }]) {
      if (tags.location === 'faulty') throw new Error('on purpose');
    },
  });
  for (const name of ['first', 'faulty', 'last']) {
    const job = new JobSpan(name, '');
    job.startMs = nowMs();
    job.recordWith(recorder);
    job.end();
  }
  const jobs = recorder.takePendingSeries().filter(({ measurement }) => measurement === 'jobs');
  expect(jobs.map(({ tags }) => tags.location)).toEqual(['first', 'last']);
});
