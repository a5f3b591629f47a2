import type { Plan } from '@acme/core';
import type { SlowRun } from '@acme/instrumentation/explain';
import { expect, test } from 'vitest';
import { PlanQueue } from '../src/index.ts';
import { layOut } from '../src/layout.ts';

const run: SlowRun = {
  driver: 'pg',
  dialect: 'postgresql',
  text: 'SELECT 1',
  values: undefined,
  rows: 1,
  connection: undefined,
  request: undefined,
  remotePort: undefined,
  schemaChoice: undefined,
};

function countingQueue() {
  const counts = { fetched: 0, running: 0, mostAtOnce: 0 };
  const queue = new PlanQueue(async () => {
    counts.fetched++;
    counts.mostAtOnce = Math.max(counts.mostAtOnce, ++counts.running);
    await new Promise(setImmediate);
    counts.running--;
    return { text: 'Result', note: '', index: '' };
  });
  return { queue, counts };
}

test('a query that is slow again and again is explained once, and each location gets the plan', async () => {
  const { queue, counts } = countingQueue();
  const reached = new Set<string>();
  const request = (location: string) => queue.request('a', location, run, () => reached.add(location));
  await Promise.all(Array.from({ length: 100 }, (_, at) => request(`GET /${at % 2}`)));
  await request('GET /later');
  expect([counts.fetched, [...reached]]).toEqual([1, ['GET /0', 'GET /1', 'GET /later']]);
});

test('of many slow queries, 30 are explained one at a time, and the rest say why they are not', async () => {
  const { queue, counts } = countingQueue();
  const plans: Plan[] = [];
  await Promise.all(
    Array.from({ length: 100 }, (_, at) => queue.request(`${at}`, '', run, (plan) => plans.push(plan))),
  );
  expect(counts).toMatchObject({ fetched: 30, mostAtOnce: 1 });
  expect(plans.filter(({ note }) => note.startsWith('No plan: too many'))).toHaveLength(70);
});

test('a long plan is cut and keeps its costly step, and a name cannot add a line', () => {
  const lines = Array.from({ length: 500 }, (_, at) => ({
    depth: 1,
    text: `step\n${at} ◀`,
    isCostly: at === 400,
  }));
  const printed = layOut(lines).split('\n');
  expect(printed).toHaveLength(62);
  expect(printed.filter((line) => line.includes('◀'))).toEqual([expect.stringContaining('400')]);
});
