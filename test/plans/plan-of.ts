import { type Plan, QuerySpan } from '@acme/core';
import { slowRunOf } from '@acme/instrumentation/slow-run';
import { fetchPlan } from '../../packages/plans/src/fetch-plan.ts';

/** The plan that a slow run on this connection gets. The statement itself is not run. */
export function planOf(
  driver: 'pg' | 'mysql2',
  connection: object,
  text: string,
  values?: unknown,
): Promise<Plan> {
  const span = new QuerySpan(driver, driver === 'pg' ? 'postgresql' : 'mysql', text, undefined);
  return fetchPlan(slowRunOf(Object.assign(span, { connection, values, rows: 12 })));
}
