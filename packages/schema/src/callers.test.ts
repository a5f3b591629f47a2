import { expect, test } from 'vitest';
import { joinCallers, splitCallers } from './callers.ts';

test.each([[[]], [['a.js:1']], [['src/a < b.js:12', 'C:\\app\\b.ts:3', 'c.js:40']]])(
  'the callers %j read back as they were',
  (callers) => expect(splitCallers(joinCallers(callers))).toEqual(callers),
);

test('the innermost eight callers are kept', () => {
  const callers = Array.from({ length: 10 }, (_, line) => `a.js:${line}`);
  expect(splitCallers(joinCallers(callers))).toEqual(callers.slice(0, 8));
});
