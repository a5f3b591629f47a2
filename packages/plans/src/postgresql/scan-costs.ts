// What reading through a B-tree would cost, in the planner's units and after its own model.
import type { Table } from './catalog.ts';

const DESCENT = 0.4;
const PER_ROW = 0.0175;
const KEYS_PER_PAGE = 250;

function indexCost(rows: number, randomPage: number): number {
  return randomPage * Math.ceil(rows / KEYS_PER_PAGE) + rows * PER_ROW;
}

function pagesTouched({ pages }: Table, rows: number): number {
  return Math.ceil(Math.min(pages, (2 * pages * rows) / (2 * pages + rows)));
}

/** The cost of reading `rows` rows in a key's order. `correlation` tells how close together they lie. */
export function orderedCost(table: Table, rows: number, correlation: number, randomPage: number): number {
  const scattered = pagesTouched(table, rows) * randomPage;
  const together = randomPage + (rows / table.rows) * table.pages;
  return DESCENT + indexCost(rows, randomPage) + scattered + correlation ** 2 * (together - scattered);
}

/** The cost of finding them in any order, which may be that of their pages. */
export function lookupCost(table: Table, rows: number, correlation: number, randomPage: number): number {
  const touched = pagesTouched(table, rows);
  const perPage = randomPage - (randomPage - 1) * Math.sqrt(touched / table.pages);
  const byPage = DESCENT + indexCost(rows, randomPage) + touched * perPage;
  return Math.min(byPage, orderedCost(table, rows, correlation, randomPage));
}
