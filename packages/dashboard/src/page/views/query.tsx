import { countOf, formatCount, formatMs, formatNumber, formatRate } from '@acme/core/portable';
import type { QueryRow, QueryView } from '@acme/insights';
import type { JSX } from 'preact';
import { TimeChart } from '../charts/time-chart.tsx';
import { CallSite } from '../components/call-site.tsx';
import { Notice } from '../components/notice.tsx';
import { SqlBlock } from '../components/sql.tsx';
import { Stat } from '../components/stat.tsx';
import { locationColumn, totalTimeColumn } from '../tables/columns.tsx';
import { DataTable } from '../tables/data-table.tsx';
import { FindingsTable } from '../tables/findings-table.tsx';
import { EXECUTION_COLUMNS, ROWS_COLUMN } from '../tables/query-columns.tsx';

export function Query({ data }: { data: QueryView }): JSX.Element {
  const { summary, charts, locations } = data;
  const [busiest] = locations;
  if (!busiest) {
    return (
      <Notice icon="database" title="This query did not run in this range">
        <p>Choose a longer range, or clear the filters.</p>
      </Notice>
    );
  }
  return (
    <>
      <div class="card statement">
        <SqlBlock sql={busiest.sql} />
      </div>
      <dl class="stats">
        <Stat
          label="Total time"
          value={formatMs(summary.totalMs)}
          note={`at ${countOf(locations.length, 'location')}`}
        />
        <Stat
          label="Count"
          value={formatCount(summary.count)}
          note={countOf(summary.errors, 'error')}
          trend={charts.succeeded}
        />
        <Stat label="Mean" value={formatMs(summary.meanMs)} trend={charts.meanMs} color="teal" />
        <Stat label="Max" value={formatMs(summary.maxMs)} trend={charts.maxMs} color="amber" />
        <Stat
          label="Rows each"
          value={formatNumber(summary.rows / summary.count)}
          note={`${formatCount(summary.rows)} in total`}
        />
      </dl>
      <div class="columns">
        <TimeChart
          title="Throughput"
          axis={data}
          format={formatRate}
          stacked
          series={[
            { label: 'Succeeded', color: 'accent-bar', values: charts.succeeded },
            { label: 'Failed', color: 'red', values: charts.failed },
          ]}
        />
        <TimeChart
          title="Duration"
          axis={data}
          format={formatMs}
          series={[
            { label: 'Mean', color: 'teal', values: charts.meanMs },
            { label: 'Max', color: 'amber', values: charts.maxMs },
          ]}
        />
      </div>
      <DataTable<QueryRow>
        id="locations"
        title="Where it runs"
        rows={locations}
        sort="-total-time"
        searchable={locations.length > 1}
        columns={[
          locationColumn('Location', 'main'),
          {
            header: 'Call site',
            role: 'text',
            value: (row) => row.callSite,
            cell: (row) => <CallSite callSite={row.callSite} />,
          },
          totalTimeColumn(locations),
          ...EXECUTION_COLUMNS,
          ROWS_COLUMN,
        ]}
      />
      {data.findings.length > 0 && <FindingsTable findings={data.findings} />}
    </>
  );
}
