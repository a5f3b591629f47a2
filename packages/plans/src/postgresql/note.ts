import { oneLine, roughly, rowCount } from '../layout.ts';
import { type Catalog, tableOf } from './catalog.ts';
import { shownIndex, shownName } from './print.ts';
import { costliest, type PlanNode } from './tree.ts';

/** Below this the plan cannot be what made a query slow. */
export const CHEAP_COST = 100;

function purposeOf(root: PlanNode, scan: PlanNode, returned: number | undefined): string {
  if (scan.loops >= 1.5) return `, ${roughly(scan.loops)} times`;
  if (returned !== undefined && !root.all().some(({ type }) => type === 'Aggregate')) {
    return ` to ${root.type === 'ModifyTable' ? 'change' : 'return'} ${returned.toLocaleString('en-US')}`;
  }
  return scan.text('Filter') === '' ? '' : ` to keep about ${roughly(scan.allRows)}`;
}

function describeScan(
  catalog: Catalog,
  root: PlanNode,
  scan: PlanNode,
  returned: number | undefined,
): string {
  const table = tableOf(catalog, scan);
  const name = shownName(catalog, scan);
  const purpose = purposeOf(root, scan, returned);
  if (!table?.hasStatistics) return `Reads ${name}${purpose}. It has no statistics: run ANALYZE on it.`;
  const isWhole = scan.text('Index Cond') === '' && scan.text('Recheck Cond') === '';
  if (isWhole)
    return `Reads ${scan.share < 1 ? 'up to' : 'all'} ${rowCount(table.rows)} of ${name}${purpose}.`;
  const index = shownIndex(catalog, scan.children.find(({ type }) => type === 'Bitmap Index Scan') ?? scan);
  const through = `through ${index || 'an index'}`;
  if (scan.text('Filter') !== '') return `Reads ${name} ${through} and filters what it finds${purpose}.`;
  return `Reads about ${rowCount(scan.allRows)} of ${name} ${through}${scan.loops >= 1.5 ? purpose : ''}.`;
}

/** One sentence on where the time goes. `returned` is the number of rows of the slow run. */
export function noteOn(catalog: Catalog, root: PlanNode, returned: number | undefined): string {
  const costly = costliest(root);
  if (root.all().every(({ cost }) => cost < CHEAP_COST)) {
    return 'The plan is cheap, so the time went elsewhere, such as a lock, a trigger or a function.';
  }
  const step = costly.type === 'Bitmap Index Scan' && costly.parent?.isScan ? costly.parent : costly;
  if (step.isScan) return oneLine(describeScan(catalog, root, step, returned));
  const inputs = step.children.filter(({ role }) => role === 'Outer' || role === 'Inner');
  const [first = step.rows, second = 1] = inputs.map(({ allRows }) => allRows);
  if (step.isJoin) return `Joins about ${rowCount(first)} with ${roughly(second)}.`;
  if (step.type.endsWith('Sort')) return `Sorts about ${rowCount(first)}${purposeOf(root, step, returned)}.`;
  if (step.type === 'Aggregate') return `Aggregates about ${rowCount(first)}.`;
  return `Most of the work is in the step ${step.type}, on about ${rowCount(first)}.`;
}
