import { clearTimeout, setTimeout } from 'node:timers';
import type { Plan } from '@acme/core';
import { connectLike, type OwnConnection, type SlowRun } from '@acme/instrumentation/explain';
import { explainable } from '@acme/sql';
import { explainOnMysql } from './mysql/explain.ts';
import { noPlan } from './no-plan.ts';
import { explainOnPostgresql } from './postgresql/explain.ts';
import { REFUSALS, reasonFor } from './reasons.ts';

/** For all of one plan, from connecting on. The server has a shorter limit for each statement. */
const TIMEOUT_MS = 10_000;

/** Asks the database for a slow run's plan, on a connection that lives for just that. It never rejects. */
export async function fetchPlan(run: SlowRun): Promise<Plan> {
  const checked = explainable(run.text, run.dialect);
  if ('refusal' in checked) return noPlan(REFUSALS[checked.refusal]);
  let connection: OwnConnection | undefined;
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<Plan>((resolve) => {
    timer = setTimeout(resolve, TIMEOUT_MS, noPlan('the database did not answer in time')).unref();
  });
  try {
    connection = connectLike(run);
    const explain = run.dialect === 'mysql' ? explainOnMysql : explainOnPostgresql;
    return await Promise.race([explain(connection, run), timedOut]);
  } catch (error) {
    return noPlan(reasonFor(error));
  } finally {
    clearTimeout(timer);
    try {
      await connection?.close();
    } catch {
      // A driver may refuse to end a connection that has failed.
    }
  }
}
