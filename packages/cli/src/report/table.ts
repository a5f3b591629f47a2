import { printable } from '@acme/core';

export interface Column<Row> {
  title: string;
  cell(row: Row): string;
  /** Figures are aligned right, and text left. */
  isText?: boolean;
}

/** A line of titles, then one line for each row. */
export function table<Row>(rows: readonly Row[], columns: readonly Column<Row>[]): string[] {
  const padded = columns.map(({ title, cell, isText }) => {
    const cells = [title, ...rows.map((row) => printable(cell(row)))];
    const width = Math.max(...cells.map((text) => text.length));
    return cells.map((text) => (isText ? text.padEnd(width) : text.padStart(width)));
  });
  return Array.from({ length: rows.length + 1 }, (_, line) =>
    padded
      .map((cells) => cells[line])
      .join('  ')
      .trimEnd(),
  );
}
