import { expect, test } from 'vitest';
import { frameLines } from './thrown.ts';

const REAL = '    at real (/app/real.js:1:1)';
const FORGED = '    at forged (/app/real.js:4242:1)';

test.each([
  ['as it was thrown', `Error: x\n${FORGED}\n${REAL}`, `x\n${FORGED}`, [REAL]],
  ['with text put before it', `Error: x\n${FORGED}\n${REAL}`, `select 1 - x\n${FORGED}`, [REAL]],
  ['beginning with a frame', `Error: \n${FORGED}\n${REAL}`, `\n${FORGED}`, [REAL]],
  ['that the stack never had', `Error\n${REAL}`, 'x', [REAL]],
  ['that is empty', `Error\n${REAL}`, '', [REAL]],
  ['that was replaced', `Error: x\n${FORGED}\n${REAL}`, 'Something went wrong', []],
  ['that was emptied', `Error: x\n${FORGED}\n${REAL}`, '', []],
  ["of a cause's", `Error: x\n${REAL}\nCaused by: y\n${FORGED}`, 'x', [REAL]],
])('a message %s gives no frame', (_name, stack, message, expected) => {
  expect(frameLines(stack, 'Error', message)).toEqual(expected);
});
