import { nowMs, observe, untraced, warnOfBug } from '@acme/core';
import { findingKind } from '@acme/findings';
import { followSchema, type SlowRun, slowRunOf } from '@acme/instrumentation/slow-run';
import { PlanQueue } from '@acme/plans';
import type { Rules } from '@acme/processor';
import type { Statement } from '@acme/sql';
import type { Flushable } from './exit/flushable.ts';
import { flushAtExit } from './exit/flushables.ts';
import { within } from './timers.ts';

const MAX_HELD_RUNS = 64;
/** The rest of a flush's time is for writing. */
const WAITING_SHARE = 0.75;

function lowestThresholdMs({ thresholds, thresholdsByLocation }: Rules): number {
  const fallback = findingKind('slow_query').threshold.default;
  return Math.min(
    ...[thresholds, ...thresholdsByLocation.values()].map((each) => each.slowQueryMs ?? fallback),
  );
}

/** Gets a plan for each slow query, until the returned function is called. `store` is flushed after them. */
export function startExplaining(rules: Rules, store: Flushable): () => void {
  const thresholdMs = lowestThresholdMs(rules);
  // A query is judged when its request ends, and by then its span has let go of the text.
  const runs = new Map<Statement, SlowRun>();
  const pending = new Set<Promise<void>>();
  let queue: PlanQueue | undefined;
  let release: (() => void) | undefined;

  const plans: Flushable = {
    get isDirty() {
      return pending.size > 0;
    },
    async flush(timeoutMs) {
      if (pending.size === 0) return;
      const endsAtMs = nowMs() + timeoutMs;
      await within(timeoutMs * WAITING_SHARE, Promise.all(pending));
      await store.flush(Math.max(0, endsAtMs - nowMs()));
    },
    flushSync() {},
  };

  const stopObserving = observe({
    onStepEnd(step) {
      if (step.kind !== 'sql' || step.dialect === 'sqlite') return;
      followSchema(step);
      if (step.durationMs < thresholdMs) return;
      const [oldest] = runs.keys();
      if (oldest && runs.size >= MAX_HELD_RUNS) runs.delete(oldest);
      runs.set(step.statement, slowRunOf(step));
    },
    onFinding(finding) {
      const { kind, statement, location } = finding;
      if (kind !== 'slow_query' || !statement) return;
      const run = runs.get(statement);
      runs.delete(statement);
      if (!run && !queue) return;
      untraced(() => {
        queue ??= new PlanQueue();
        release ??= flushAtExit(plans);
        const attached: Promise<void> = queue
          .request(statement.fingerprint, location, run, (plan) => finding.attachPlan(plan))
          .catch((error) => warnOfBug('explaining a query', error))
          .finally(() => pending.delete(attached));
        pending.add(attached);
      });
    },
  });

  return () => {
    stopObserving();
    release?.();
    queue?.stop();
  };
}
