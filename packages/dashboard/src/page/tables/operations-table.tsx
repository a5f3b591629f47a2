import { formatCount, formatMs, formatShare } from '@acme/core/portable';
import type { OperationRow } from '@acme/insights';
import type { JSX } from 'preact';
import { CallSiteNote } from '../components/call-site.tsx';
import { Link } from '../components/link.tsx';
import { type Column, failureColumn, numberColumn, totalTimeColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

interface OperationsTableProps<Row> {
  id: string;
  title: string;
  operations: Row[];
  /** What tells rows of one name apart: their location, or their kind. */
  secondColumn: Column<Row>;
  hrefOf: (row: Row) => string;
}

export function OperationsTable<Row extends OperationRow>(props: OperationsTableProps<Row>): JSX.Element {
  const { operations, secondColumn, hrefOf, ...table } = props;
  const hitRate = numberColumn<Row>('Hit rate', (row) => row.hitRate, formatShare);
  return (
    <DataTable<Row>
      {...table}
      rows={operations}
      sort="-total-time"
      searchable
      columns={[
        {
          header: 'Operation',
          role: 'main',
          value: (row) => `${row.operation} ${row.callSite}`,
          cell: (row) => (
            <>
              <Link href={hrefOf(row)}>{row.operation}</Link>
              <CallSiteNote callSite={row.callSite} />
            </>
          ),
        },
        secondColumn,
        ...(operations.some((row) => row.hitRate !== null) ? [hitRate] : []),
        totalTimeColumn(operations),
        numberColumn('Count', (row) => row.count, formatCount),
        failureColumn('Errors', (row) => row.errors, formatCount),
        numberColumn('Mean', (row) => row.meanMs, formatMs),
        numberColumn('Max', (row) => row.maxMs, formatMs, 'detail'),
      ]}
    />
  );
}
