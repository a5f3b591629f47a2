import type { Plan } from '@acme/core';
import type { OwnConnection, SlowRun } from '@acme/instrumentation/explain';
import { adviseIndex } from './advise.ts';
import { readCatalog } from './catalog.ts';
import { noteOn } from './note.ts';
import { printPlan } from './print.ts';
import { copySearchPath } from './search-path.ts';
import { type PlanNode, readTree } from './tree.ts';

// All for this transaction only, as a pooler gives the session to others.
const LIMITS = `SELECT set_config('statement_timeout', '2s', true), set_config('lock_timeout', '250ms', true),
  set_config('idle_in_transaction_session_timeout', '5s', true), set_config('jit', 'off', true)`;

export async function explainOnPostgresql(connection: OwnConnection, run: SlowRun): Promise<Plan> {
  const plan = async (): Promise<PlanNode> =>
    readTree(await connection.queryWithValues(`EXPLAIN (VERBOSE, FORMAT JSON) ${connection.statement()}`));

  await connection.query('BEGIN READ ONLY');
  try {
    await connection.query(LIMITS);
    if (run.schemaChoice) await copySearchPath(connection, run.schemaChoice);
    const root = await plan();
    const catalog = await readCatalog(connection, root);
    // The plan is worth having without advice.
    const index = await adviseIndex(connection, catalog, root, plan).catch(() => '');
    return { text: printPlan(catalog, root), note: noteOn(catalog, root, run.rows), index };
  } finally {
    // A pooler drops a server's connection that is left in a transaction.
    await connection.query('ROLLBACK').catch(() => {});
  }
}
