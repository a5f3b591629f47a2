import { maskSql } from '@acme/sql';
import { type Line, layOut, roughly, rowCount } from '../layout.ts';
import { type Catalog, tableOf } from './catalog.ts';
import { costliest, type PlanNode } from './tree.ts';

// Only what is listed here is read from a plan, and each of these is masked.
const CONDITIONS = ['Index Cond', 'Hash Cond', 'Merge Cond', 'Join Filter', 'Filter', 'One-Time Filter'];
const KEYS = ['Sort Key', 'Group Key'];

/** The name to show. That of a partition would tell the value by which it was chosen. */
export function shownName(catalog: Catalog, node: PlanNode): string {
  const table = tableOf(catalog, node);
  if (!table) return node.isScan ? 'a table' : node.text('Relation Name');
  return table.partitionOf === null ? table.name : `a partition of ${table.partitionOf}`;
}

/** The index that a step reads, unless that is a partition's. */
export function shownIndex(catalog: Catalog, node: PlanNode): string {
  let scan: PlanNode | undefined = node;
  while (scan && !scan.isScan) scan = scan.parent;
  return scan && tableOf(catalog, scan)?.partitionOf === null ? node.text('Index Name') : '';
}

function titleOf(catalog: Catalog, node: PlanNode): string {
  const joinType = node.text('Join Type');
  const alias = node.text('Alias');
  const table = shownName(catalog, node) || node.text('CTE Name');
  const index = shownIndex(catalog, node);
  const parts = [
    node.role === 'SubPlan' || node.role === 'InitPlan' ? `${node.role}:` : '',
    node.is('Parallel Aware') ? 'Parallel' : '',
    node.type === 'ModifyTable' ? node.text('Operation') : node.type,
    joinType === '' || joinType === 'Inner' ? '' : `(${joinType.toLowerCase()})`,
    index && `using ${index}`,
    table && `on ${table}`,
    table === node.text('Relation Name') && table !== '' && alias !== table ? alias : '',
  ];
  return parts.filter(Boolean).join(' ');
}

function detailsOf(node: PlanNode): string {
  const details = [
    ...CONDITIONS.map((name) => [name, node.text(name)]),
    ...KEYS.map((name) => [name, node.list(name).join(', ')]),
  ];
  return details.map(([name, sql]) => (sql ? `  ${name}: ${maskSql(sql, 'postgresql')}` : '')).join('');
}

/** The plan as it is stored: with the planner's estimates, and no value. */
export function printPlan(catalog: Catalog, root: PlanNode): string {
  const costly = costliest(root);
  const linesOf = (node: PlanNode, depth: number): Line[] => {
    const rows = node.type === 'ModifyTable' ? '' : `, ${rowCount(node.rows)}`;
    const times = node.loops >= 1.5 ? ` × ${roughly(node.loops)}` : '';
    const text = `${titleOf(catalog, node)}  (cost ${roughly(node.cost)}${rows}${times})${detailsOf(node)}`;
    return [
      { depth, text, isCostly: node === costly },
      ...node.children.flatMap((child) => linesOf(child, depth + 1)),
    ];
  };
  return layOut(linesOf(root, 0));
}
