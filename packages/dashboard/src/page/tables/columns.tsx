import { type Format, formatMs } from '@acme/core/portable';
import type { ComponentChildren } from 'preact';
import { LocationLink } from '../components/location.tsx';

export interface Column<Row> {
  header: string;
  /** What the column is sorted by. Text is searched too. */
  value: (row: Row) => string | number | null;
  cell: (row: Row) => ComponentChildren;
  /** `main` takes the width that is left; `detail` is a number that a narrow table leaves out. */
  role: 'main' | 'text' | 'number' | 'detail';
}

export function numberColumn<Row>(
  header: string,
  value: (row: Row) => number | null,
  format: Format,
  role: 'number' | 'detail' = 'number',
): Column<Row> {
  return { header, value, role, cell: (row) => format(value(row)) };
}

export function textColumn<Row>(header: string, value: (row: Row) => string): Column<Row> {
  return { header, value, role: 'text', cell: value };
}

/** Red when there are any, and faint when there are none. */
export function failureColumn<Row>(
  header: string,
  value: (row: Row) => number | null,
  format: Format,
): Column<Row> {
  return {
    ...numberColumn(header, value, format),
    cell: (row) => <span class={value(row) ? 'bad' : 'muted'}>{format(value(row))}</span>,
  };
}

export function locationColumn<Row extends { location: string }>(
  header: string,
  role: 'main' | 'text',
): Column<Row> {
  return {
    header,
    role,
    value: (row) => row.location,
    cell: (row) => <LocationLink location={row.location} />,
  };
}

/** With a bar that compares the row to the largest. */
export function totalTimeColumn<Row extends { totalMs: number }>(rows: readonly Row[]): Column<Row> {
  const mostMs = rows.reduce((most, row) => Math.max(most, row.totalMs), 0) || 1;
  return {
    header: 'Total time',
    role: 'number',
    value: (row) => row.totalMs,
    cell: (row) => (
      <span class="meter">
        {formatMs(row.totalMs)}
        <span class="meter-track">
          <span style={{ width: `${(row.totalMs / mostMs) * 100}%` }} />
        </span>
      </span>
    ),
  };
}
