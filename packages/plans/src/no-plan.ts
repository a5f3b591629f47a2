import type { Plan } from '@acme/core';

export function noPlan(reason: string): Plan {
  return { text: '', note: `No plan: ${reason}.`, index: '' };
}
