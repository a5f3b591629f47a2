import type { Step } from '@acme/core';

/**
 * Wall-clock time after `fromMs` in which at least one chosen step ran, so that concurrent queries
 * cannot add up to more than their request took. `steps` are in the order they ended.
 */
export function busyMs(steps: readonly Step[], fromMs: number, withViews: boolean): number {
  let totalMs = 0;
  let coveredFromMs = Number.POSITIVE_INFINITY;
  for (let index = steps.length - 1; index >= 0; index--) {
    const step = steps[index];
    if (!step || !(step.kind === 'sql' || (withViews && step.kind === 'view'))) continue;
    const startMs = Math.max(fromMs, step.endMs - step.durationMs);
    totalMs += Math.max(0, Math.min(step.endMs, coveredFromMs) - startMs);
    coveredFromMs = Math.min(coveredFromMs, startMs);
  }
  return totalMs;
}
