import type { Plan } from '@acme/core';
import type { OwnConnection, SlowRun } from '@acme/instrumentation/explain';
import { explainable } from '@acme/sql';
import { noPlan } from '../no-plan.ts';
import { REFUSALS } from '../reasons.ts';
import { describeSteps } from './steps.ts';

/** `execute` takes these as text, which is a syntax error once they are written into the statement. */
const QUOTED_COUNTS = /\b(?:LIMIT|OFFSET)\s+'?\d+'?(?:\s*,\s*'?\d+'?)?(?=\s|;|\)|$)/gi;
const USE = /^\s*USE\s+(?:[\w$]+|`[^`]+`)\s*;?\s*$/i;

function unquoteCounts(text: string): string {
  return text.replace(QUOTED_COUNTS, (clause) => clause.replace(/'(\d+)'/g, '$1'));
}

export async function explainOnMysql(connection: OwnConnection, run: SlowRun): Promise<Plan> {
  // Checked again with its values, which can be SQL themselves.
  const checked = explainable(unquoteCounts(connection.statement()), 'mysql');
  if ('refusal' in checked) return noPlan(REFUSALS[checked.refusal]);

  const choice = run.schemaChoice?.text ?? '';
  if (USE.test(choice)) await connection.query(choice);
  const [server] = await connection.query("SELECT VERSION() LIKE '%MariaDB%' AS is_mariadb");
  const timeout = Number(server?.is_mariadb) === 1 ? 'max_statement_time = 2' : 'max_execution_time = 2000';
  await connection.query(`SET SESSION ${timeout}, lock_wait_timeout = 1, innodb_lock_wait_timeout = 1`);
  await connection.query('START TRANSACTION READ ONLY');
  // The other formats quote the statement's conditions, and differ from version to version.
  const rows = await connection.queryWithValues(`EXPLAIN FORMAT=TRADITIONAL ${checked.text}`);
  await connection.query('ROLLBACK');
  return describeSteps(rows);
}
