import type { Table } from './catalog.ts';
import { conjuncts, type Key, readCondition, readKey } from './conditions.ts';
import { distinctValues, type Filter } from './filters.ts';
import { lookupCost, orderedCost } from './scan-costs.ts';
import type { PlanNode } from './tree.ts';

const MAX_FILTER_KEYS = 3;
/** With so few rows left, another key saves less than it costs each write. */
const FEW_ROWS = 20;
/** A key that more than this share of the rows pass narrows nothing down. */
const MAX_SHARE = 0.6;
const MAX_LATER_SHARE = 0.25;
const PASSING_ROWS = new Set(['Hash', 'Materialize', 'Memoize', 'Sort', 'Result', 'LockRows']);
const SORT_KEY = /^(.+?)( DESC)?( NULLS (?:FIRST|LAST))?$/s;

/** An index that might help. */
export interface Candidate {
  readonly table: Table;
  readonly keys: readonly Key[];
  /** The text between the brackets of `CREATE INDEX`. */
  readonly definition: string;
  /** It is for the order of the rows, which an index on only its first key does not give. */
  readonly isForOrder: boolean;
  /** By how much the whole statement's cost would fall: 10 for a tenth. */
  readonly gain: number;
}

/** A scan, with what is known of it. */
export interface Scan {
  readonly root: PlanNode;
  readonly node: PlanNode;
  readonly table: Table;
  readonly filters: readonly Filter[];
  readonly randomPage: number;
}

function candidate({ table, root }: Scan, keys: readonly Key[], costAfter: number): Candidate {
  const definition = keys.map(({ sql }) => sql).join(', ');
  return { table, keys, definition, isForOrder: false, gain: root.cost / Math.max(1, costAfter) };
}

/** The statement's cost if `node` cost this much on each run. */
function costWith(root: PlanNode, node: PlanNode, cost: number): number {
  // Where each run ends at its first row, the planner counts less than the whole of them.
  const before = Math.min(root.cost, node.cost * node.loops * node.share);
  return root.cost - before * (1 - cost / node.cost);
}

/** Adds filters, the narrowest first, for as long as each is worth its place. */
function narrow(filters: readonly Filter[], startRows: number): { keys: Key[]; rows: number } {
  const keys: Key[] = [];
  let rows = startRows;
  for (const { key, kind, share } of filters) {
    if (keys.length === MAX_FILTER_KEYS || rows <= FEW_ROWS) break;
    if (share > (keys.length === 0 ? MAX_SHARE : MAX_LATER_SHARE)) continue;
    keys.push(key);
    rows = Math.max(1, rows * share);
    // The keys after a range narrow nothing down.
    if (kind === 'range') break;
  }
  return { keys, rows };
}

function forFilters(scan: Scan, filters: readonly Filter[]): Candidate[] {
  const { root, node, table, randomPage } = scan;
  const { keys, rows } = narrow(filters, table.rows);
  const [first] = keys;
  if (!first) return [];
  const correlation = keys.length > 1 || first.isExpression ? 0 : (first.column.correlation ?? 0);
  const lookups = filters.reduce((product, { key, items }) => product * (keys.includes(key) ? items : 1), 1);
  const cost = lookupCost(table, rows, correlation, randomPage) + (lookups - 1) * randomPage;
  if (!keys.some(({ isExpression }) => isExpression)) {
    // However early a LIMIT stops it, the index has to be entered. If the present one gives the rows' order,
    // all that the new one finds must be sorted first.
    const untilLimit = node.type === 'Seq Scan' ? lookupCost(table, 1, 0, randomPage) : cost;
    const atLeast = node.share < 1 ? untilLimit : 0;
    return [candidate(scan, keys, Math.max(atLeast, costWith(root, node, cost)))];
  }
  // The planner takes one row in 200 to match an expression, so it counts on a LIMIT that is not reached.
  const whole = root.cost + node.cost * node.loops * (1 - node.share);
  const after = Math.max(0, whole - node.cost * node.loops) + cost * node.loops;
  return [{ ...candidate(scan, keys, after), gain: whole / after }];
}

/** Whether a join keeps rows of this input that match nothing, and so has to read them all. */
function isPreserved(input: PlanNode): boolean {
  const type = input.parent?.text('Join Type') ?? '';
  if (type === 'Inner' || type.endsWith('Semi')) return false;
  return type === 'Full' || (input.role === 'Outer') !== type.startsWith('Right');
}

/** An index on a join's key lets each row of the other input look up its partners. */
function forJoins(scan: Scan): Candidate[] {
  const { root, node, table, filters, randomPage } = scan;
  let input = node;
  while (input.parent && PASSING_ROWS.has(input.parent.type)) input = input.parent;
  const { parent: join, sibling: other } = input;
  if (!join?.isJoin || !other || isPreserved(input)) return [];
  return ['Hash Cond', 'Merge Cond', 'Join Filter']
    .flatMap((name) => conjuncts(join.text(name)))
    .flatMap((conjunct) => readCondition(conjunct, table, node.text('Alias')) ?? [])
    .filter(({ kind }) => kind === 'equal')
    .map(({ key }) => {
      const others = filters.filter((filter) => filter.key.sql !== key.sql);
      const { keys, rows } = narrow(others, table.rows / distinctValues(table, key));
      const lookups = other.rows * lookupCost(table, rows, 0, randomPage);
      return candidate(
        scan,
        [key, ...keys],
        Math.max(other.cost, costWith(root, join, other.cost + lookups)),
      );
    });
}

/** The sort under a LIMIT that a scan's rows reach, and what the joins on the way would cost for `rows` rows. */
function sortAbove(
  node: PlanNode,
): { sort: PlanNode; limit: PlanNode; joinCost(rows: number): number } | undefined {
  const joined: PlanNode[] = [];
  let input = node;
  for (let next = input.parent; next && next.type !== 'Sort'; input = next, next = next.parent) {
    if (next.isJoin && input.sibling && !isPreserved(input.sibling)) joined.push(input.sibling);
    else if (next.isJoin || !PASSING_ROWS.has(next.type)) return undefined;
  }
  const sort = input.parent;
  let limit = sort?.parent;
  while (limit && PASSING_ROWS.has(limit.type)) limit = limit.parent;
  if (!sort || limit?.type !== 'Limit') return undefined;
  const costOf = (other: PlanNode, rows: number): number => {
    if (other.parent?.type === 'Nested Loop' && other.role === 'Inner') return rows * other.cost;
    // A unique key has an index. Without one, the other input is still read whole.
    return other.role === 'Inner' && other.parent?.is('Inner Unique')
      ? Math.min(other.cost, rows * 8)
      : other.cost;
  };
  return { sort, limit, joinCost: (rows) => joined.reduce((sum, other) => sum + costOf(other, rows), 0) };
}

/** An index in the order of `ORDER BY` stops at the LIMIT. */
function forOrder(scan: Scan): Candidate[] {
  const { root, node, table, filters, randomPage } = scan;
  const above = sortAbove(node);
  if (!above) return [];
  const { sort, limit } = above;
  const order = sort.list('Sort Key').map((text) => {
    const [, sql = '', descending = '', nulls = ''] = SORT_KEY.exec(text) ?? [];
    return { key: readKey(sql, table, node.text('Alias')), descending, nulls };
  });
  const orderKeys = order.flatMap(({ key }) => key ?? []);
  if (orderKeys.length === 0 || orderKeys.length < order.length) return [];

  const equal = narrow(
    filters.filter(({ kind }) => kind === 'equal'),
    table.rows,
  );
  const range = filters.find(({ key, kind }) => kind === 'range' && key.sql === orderKeys[0]?.sql);
  const inIndex = Math.max(1, equal.rows * (range?.share ?? 1));
  // The sort's share takes in the OFFSET. Rows that other conditions turn down are read as well.
  const wanted = Math.max(limit.rows, sort.share * sort.rows);
  const read = Math.min(inIndex, (wanted * inIndex) / Math.min(inIndex, sort.rows));
  const correlation = equal.keys.length > 0 ? 0 : (orderKeys[0]?.column.correlation ?? 0);
  const cost = (orderedCost(table, inIndex, correlation, randomPage) * read) / inIndex + above.joinCost(read);
  // An index is read backwards just as well.
  const isPlain = order.every(({ descending, nulls }) => nulls === '' && descending === order[0]?.descending);
  const sorted = order.map(({ key, descending, nulls }) => `${key?.sql}${isPlain ? '' : descending + nulls}`);
  return [
    {
      ...candidate(scan, [...equal.keys, ...orderKeys], costWith(root, limit, cost)),
      definition: [...equal.keys.map(({ sql }) => sql), ...sorted].join(', '),
      isForOrder: true,
    },
  ];
}

/** The indexes that could spare a scan some of its work, each with an estimate of what it would gain. */
export function candidatesFor(scan: Scan): Candidate[] {
  const rangesLast = scan.filters.toSorted((a, b) => Number(a.kind === 'range') - Number(b.kind === 'range'));
  return [
    ...forFilters(scan, scan.filters),
    ...forFilters(scan, rangesLast),
    ...forJoins(scan),
    ...forOrder(scan),
  ];
}
