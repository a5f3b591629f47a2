import { formatCount, formatMs, formatNumber } from '@acme/core/portable';
import type { QueryRow } from '@acme/insights';
import { CallSiteNote } from '../components/call-site.tsx';
import { Link } from '../components/link.tsx';
import { SqlLine } from '../components/sql.tsx';
import { queryHref } from '../state/links.ts';
import { type Column, numberColumn } from './columns.tsx';

export const STATEMENT_COLUMN: Column<QueryRow> = {
  header: 'Query',
  role: 'main',
  value: (row) => `${row.sql} ${row.callSite}`,
  cell: (row) => (
    <>
      <Link href={queryHref(row)}>
        <SqlLine sql={row.sql} />
      </Link>
      <CallSiteNote callSite={row.callSite} />
    </>
  ),
};

export const EXECUTION_COLUMNS: Column<QueryRow>[] = [
  numberColumn('Count', (row) => row.count, formatCount),
  numberColumn('Mean', (row) => row.meanMs, formatMs),
  numberColumn('Max', (row) => row.maxMs, formatMs),
];

export const ROWS_COLUMN: Column<QueryRow> = numberColumn(
  'Rows each',
  (row) => (row.count > 0 ? row.rows / row.count : null),
  formatNumber,
  'detail',
);
