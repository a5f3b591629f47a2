import { formatCount, formatMs } from '@acme/core/portable';
import type { SampledRequest } from '@acme/insights';
import type { JSX } from 'preact';
import { StatusBadge } from '../components/badges.tsx';
import { Link } from '../components/link.tsx';
import { formatDateTime } from '../format/time.ts';
import { requestHref } from '../state/links.ts';
import { type Column, numberColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

interface SamplesTableProps {
  id: string;
  title: string;
  requests: SampledRequest[];
  sort: '-duration' | '-started';
  extraColumns?: Column<SampledRequest>[];
}

export function SamplesTable({ requests, extraColumns = [], ...table }: SamplesTableProps): JSX.Element {
  return (
    <DataTable<SampledRequest>
      {...table}
      hint="sampled"
      rows={requests}
      empty="None was sampled in this range."
      columns={[
        {
          header: 'Started',
          role: 'main',
          value: (row) => row.timeMs,
          cell: (row) => <Link href={requestHref(row)}>{formatDateTime(row.timeMs)}</Link>,
        },
        ...extraColumns,
        {
          header: 'Status',
          role: 'text',
          value: (row) => row.status,
          cell: (row) => <StatusBadge status={row.status} />,
        },
        numberColumn('Queries', (row) => row.queryCount, formatCount),
        numberColumn('Duration', (row) => row.durationMs, formatMs),
      ]}
    />
  );
}
