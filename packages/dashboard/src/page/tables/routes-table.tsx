import { formatCount, formatMs, formatNumber, formatShare } from '@acme/core/portable';
import type { RouteBrief } from '@acme/insights';
import type { JSX } from 'preact';
import { failureColumn, locationColumn, numberColumn, totalTimeColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

export function RoutesTable({ routes }: { routes: RouteBrief[] }): JSX.Element {
  return (
    <DataTable<RouteBrief>
      id="routes"
      title="Routes"
      rows={routes}
      sort="-total-time"
      empty="No requests in this range."
      searchable
      columns={[
        locationColumn('Route', 'main'),
        totalTimeColumn(routes),
        numberColumn('Requests', (row) => row.count, formatCount),
        failureColumn('Errors', (row) => row.errorRate, formatShare),
        numberColumn('p50', (row) => row.p50, formatMs, 'detail'),
        numberColumn('p95', (row) => row.p95, formatMs),
        numberColumn('p99', (row) => row.p99, formatMs, 'detail'),
        numberColumn('Queries each', (row) => row.queriesPerRequest, formatNumber, 'detail'),
        numberColumn(
          'In database',
          (row) => (row.totalMs > 0 ? row.dbMs / row.totalMs : null),
          formatShare,
          'detail',
        ),
      ]}
    />
  );
}
