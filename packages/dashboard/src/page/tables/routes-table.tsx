import { formatCount, formatMs, formatNumber, formatShare } from '@acme/core/portable';
import type { RouteRow } from '@acme/insights';
import type { JSX } from 'preact';
import { TimeSplitBar } from '../components/time-split.tsx';
import { failureColumn, locationColumn, numberColumn, totalTimeColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

function databaseShare({ dbMs, totalMs }: RouteRow): number | null {
  return totalMs > 0 ? dbMs / totalMs : null;
}

export function RoutesTable({ routes }: { routes: RouteRow[] }): JSX.Element {
  return (
    <DataTable<RouteRow>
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
        {
          ...numberColumn('In database', databaseShare, formatShare, 'detail'),
          cell: (row) => (
            <span class="meter">
              {formatShare(databaseShare(row))}
              <TimeSplitBar row={row} />
            </span>
          ),
        },
      ]}
    />
  );
}
