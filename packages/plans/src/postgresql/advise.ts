import type { OwnConnection } from '@acme/instrumentation/explain';
import { type Candidate, candidatesFor } from './candidates.ts';
import { type Catalog, tableOf } from './catalog.ts';
import { estimateRows, filtersOf } from './filters.ts';
import { planWithIndex } from './hypopg.ts';
import { CHEAP_COST } from './note.ts';
import type { PlanNode } from './tree.ts';

/** An index is advised if it cuts the planned cost to this fraction or less. */
const MIN_GAIN = 5;
/** Our own estimate has to clear the bar by a margin. */
const MIN_ESTIMATED_GAIN = 6;
const MIN_TABLE_ROWS = 1000;
const MAX_SCANS = 3;
const MAX_TRIED = 4;

const comparable = (key: string): string => key.replace(/::text|[()]/g, '');

/** Whether an index has these keys at its start. One for filters serves in any order of them. */
function exists({ table, keys, isForOrder }: Candidate): boolean {
  const wanted = keys.map(({ sql }) => comparable(sql));
  return table.indexes.some((index) => {
    const leading = index.slice(0, wanted.length).map(comparable);
    return wanted.every((key, at) => (isForOrder ? leading[at] === key : leading.includes(key)));
  });
}

async function findCandidates(
  connection: OwnConnection,
  catalog: Catalog,
  root: PlanNode,
): Promise<Candidate[]> {
  const scans = root.all().filter((node) => node.isScan && node.cost * node.loops >= CHEAP_COST);
  const candidates: Candidate[] = [];
  for (const node of scans.sort((a, b) => b.ownCost - a.ownCost).slice(0, MAX_SCANS)) {
    let table = tableOf(catalog, node);
    if (!table?.takesIndex) continue;
    if (!table.hasStatistics) table = { ...table, rows: await estimateRows(connection, table, 't', 'true') };
    if (table.rows < MIN_TABLE_ROWS) continue;
    const filters = await filtersOf(connection, node, table);
    candidates.push(...candidatesFor({ root, node, table, filters, randomPage: catalog.randomPageCost }));
  }
  // Of two that gain about the same, the one with fewer keys.
  const worth = ({ gain, keys }: Candidate): number => gain / 1.2 ** keys.length;
  const isSame = (a: Candidate, b: Candidate): boolean =>
    a.table.quoted === b.table.quoted && a.definition === b.definition;
  return candidates
    .filter((each) => !exists(each))
    .sort((a, b) => worth(b) - worth(a))
    .filter((each, at, all) => all.findIndex((other) => isSame(each, other)) === at);
}

/** One `CREATE INDEX` statement that mends the plan, or `''`. `plan` asks for the statement's plan again. */
export async function adviseIndex(
  connection: OwnConnection,
  catalog: Catalog,
  actual: PlanNode,
  plan: () => Promise<PlanNode>,
): Promise<string> {
  // Costs and rows are easier to follow where no workers share them.
  await connection.query('SET LOCAL max_parallel_workers_per_gather = 0');
  const root = actual.all().some(({ type }) => type.startsWith('Gather')) ? await plan() : actual;
  const candidates = await findCandidates(connection, catalog, root);
  for (const { table, keys, definition, gain } of candidates.slice(0, MAX_TRIED)) {
    const target = `ON ${table.quoted} (${definition})`;
    // A hypothetical index on an expression has no statistics, and seems to save far less than a real one.
    const schema = keys.some(({ isExpression }) => isExpression) ? null : catalog.hypopg;
    const planned =
      schema === null ? undefined : await planWithIndex(connection, schema, `CREATE INDEX ${target}`, plan);
    const helps = planned
      ? actual.cost / planned.cost >= MIN_GAIN
      : (gain * actual.cost) / root.cost >= MIN_ESTIMATED_GAIN;
    if (helps) return `CREATE INDEX CONCURRENTLY ${target};`;
  }
  return '';
}
