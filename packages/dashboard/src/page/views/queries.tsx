import { formatRate } from '@acme/core/portable';
import type { QueriesView, QueryRow } from '@acme/insights';
import type { JSX } from 'preact';
import { PercentileChart } from '../charts/percentile-chart.tsx';
import { TimeChart } from '../charts/time-chart.tsx';
import { SelectFilter } from '../components/select-filter.tsx';
import { locationColumn, textColumn, totalTimeColumn } from '../tables/columns.tsx';
import { DataTable } from '../tables/data-table.tsx';
import { EXECUTION_COLUMNS, STATEMENT_COLUMN } from '../tables/query-columns.tsx';

export function Queries({ data }: { data: QueriesView }): JSX.Element {
  return (
    <>
      <div class="columns">
        <TimeChart
          title="Throughput of all queries"
          axis={data}
          format={formatRate}
          stacked
          series={[
            { label: 'Succeeded', color: 'accent-bar', values: data.charts.succeeded },
            { label: 'Failed', color: 'red', values: data.charts.failed },
          ]}
        />
        <PercentileChart title="Duration of all queries" axis={data} percentiles={data.charts.percentiles} />
      </div>
      <DataTable<QueryRow>
        id="queries"
        title="Queries"
        rows={data.queries}
        sort="-total-time"
        empty="No queries in this range match the filters."
        searchable
        actions={
          <>
            <SelectFilter
              parameter="operation"
              label="Operation"
              all="All operations"
              values={data.operations}
            />
            <SelectFilter parameter="table" label="Table" all="All tables" values={data.tables} />
          </>
        }
        columns={[
          STATEMENT_COLUMN,
          textColumn('Table', (row) => row.table),
          locationColumn('Location', 'text'),
          totalTimeColumn(data.queries),
          ...EXECUTION_COLUMNS,
        ]}
      />
    </>
  );
}
