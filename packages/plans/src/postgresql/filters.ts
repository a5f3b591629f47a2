import type { OwnConnection } from '@acme/instrumentation/explain';
import type { Table } from './catalog.ts';
import { type Condition, conjuncts, type Key, readCondition } from './conditions.ts';
import { type PlanNode, readTree } from './tree.ts';

const MAX_KEYS = 8;
/** The planner's own guesses. */
const UNKNOWN_DISTINCT = 200;
const UNKNOWN_RANGE = 1 / 3;

/** All conditions of a scan on one key. */
export interface Filter {
  readonly key: Key;
  readonly kind: Condition['kind'];
  /** The share of the table's rows that pass. */
  readonly share: number;
  /** The values in its list, each of which is looked up by itself. */
  readonly items: number;
}

export function distinctValues({ rows }: Table, { column: { distinct } }: Key): number {
  if (distinct === null || distinct === 0) return UNKNOWN_DISTINCT;
  return Math.max(1, distinct < 0 ? -distinct * rows : distinct);
}

/** The planner's estimate of the rows that pass. Nothing is read from the table. */
export async function estimateRows(
  connection: OwnConnection,
  table: Table,
  alias: string,
  where: string,
): Promise<number> {
  const from = `ONLY ${table.quoted} AS "${alias.replaceAll('"', '""')}"`;
  return readTree(await connection.query(`EXPLAIN (FORMAT JSON) SELECT FROM ${from} WHERE ${where}`)).rows;
}

async function filterOf(
  connection: OwnConnection,
  table: Table,
  alias: string,
  first: Condition,
  all: readonly Condition[],
): Promise<Filter> {
  const { key } = first;
  const same = all.filter((each) => each.key.sql === key.sql);
  const kind = same.find((each) => each.kind !== 'range')?.kind ?? 'range';
  const items = kind === 'list' ? first.sql.split(',').length : 1;
  // The planner has no statistics on an expression until it has an index.
  if (key.isExpression || same.some(({ isCorrelated }) => isCorrelated)) {
    return {
      key,
      kind,
      items,
      share: kind === 'range' ? UNKNOWN_RANGE : Math.min(1, items / distinctValues(table, key)),
    };
  }
  const rows = await estimateRows(connection, table, alias, same.map(({ sql }) => `(${sql})`).join(' AND '));
  return { key, kind, items, share: Math.min(1, rows / table.rows) };
}

/** The filters of a scan that an index could serve, the narrowest first. */
export async function filtersOf(connection: OwnConnection, scan: PlanNode, table: Table): Promise<Filter[]> {
  const alias = scan.text('Alias');
  const conditions = ['Index Cond', 'Recheck Cond', 'Filter']
    .flatMap((name) => conjuncts(scan.text(name)))
    .flatMap((conjunct) => readCondition(conjunct, table, alias) ?? []);
  const filters: Filter[] = [];
  for (const condition of conditions) {
    if (filters.length === MAX_KEYS || filters.some(({ key }) => key.sql === condition.key.sql)) continue;
    filters.push(await filterOf(connection, table, alias, condition, conditions));
  }
  return filters.sort((a, b) => a.share - b.share);
}
