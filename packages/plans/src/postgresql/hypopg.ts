import type { OwnConnection } from '@acme/instrumentation/explain';
import type { PlanNode } from './tree.ts';

/**
 * The plan that a statement would have with an index. HypoPG only makes the planner believe in one, and
 * only in this session. `undefined` if it cannot be asked.
 */
export async function planWithIndex(
  connection: OwnConnection,
  schema: string,
  createIndex: string,
  plan: () => Promise<PlanNode>,
): Promise<PlanNode | undefined> {
  await connection.query('SAVEPOINT hypothetical');
  try {
    await connection.query(`SELECT FROM ${schema}.hypopg_create_index($1)`, [createIndex]);
    const planned = await plan();
    await connection.query(`SELECT ${schema}.hypopg_reset()`);
    return planned;
  } catch {
    // A rollback does not remove it, and a pooler gives the session to others.
    await connection.query('ROLLBACK TO hypothetical');
    await connection
      .query(`SELECT ${schema}.hypopg_reset()`)
      .catch(() => connection.query('ROLLBACK TO hypothetical'));
    return undefined;
  }
}
