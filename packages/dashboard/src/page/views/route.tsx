import { formatNumber, formatShare } from '@acme/core/portable';
import type { RouteOperationRow, RouteQueryRow, RouteView } from '@acme/insights';
import type { JSX } from 'preact';
import { JobCharts } from '../charts/job-charts.tsx';
import { DetailCharts, HeadlineCharts } from '../charts/request-charts.tsx';
import { JobStats } from '../components/job-stats.tsx';
import { Notice } from '../components/notice.tsx';
import { RequestStats } from '../components/request-stats.tsx';
import { TimeSplitCard } from '../components/time-split.tsx';
import { hrefTo } from '../state/address.ts';
import { requestHref } from '../state/links.ts';
import { numberColumn, textColumn, totalTimeColumn } from '../tables/columns.tsx';
import { DataTable } from '../tables/data-table.tsx';
import { ErrorsTable } from '../tables/errors-table.tsx';
import { FindingsTable } from '../tables/findings-table.tsx';
import { OperationsTable } from '../tables/operations-table.tsx';
import { EXECUTION_COLUMNS, STATEMENT_COLUMN } from '../tables/query-columns.tsx';
import { SamplesTable } from '../tables/samples-table.tsx';

export function Route({ data }: { data: RouteView }): JSX.Element {
  const hasRequests = data.summary.count + data.summary.streams > 0;
  const unit = data.jobCharts && !hasRequests ? 'run' : 'request';
  const isRun = hasRequests || data.jobCharts !== null;
  if (!isRun && data.queries.length + data.operations.length === 0) {
    return (
      <Notice icon="search" title="Nothing ran here in this range">
        <p>Choose a longer range, or clear the filters.</p>
      </Notice>
    );
  }
  return (
    <>
      {hasRequests && <RequestStats traffic={data} />}
      {hasRequests && <TimeSplitCard row={data.summary} unit="request" />}
      {hasRequests && <HeadlineCharts traffic={data} />}
      {data.jobs.map(
        (job) => data.jobCharts && <JobStats key={job.queue} job={job} charts={data.jobCharts} />,
      )}
      {data.jobs.map((job) => (
        <TimeSplitCard key={job.queue} row={job} unit="run" />
      ))}
      {data.jobCharts && <JobCharts axis={data} charts={data.jobCharts} />}
      {data.findings.length > 0 && <FindingsTable findings={data.findings} />}
      <DataTable<RouteQueryRow>
        id="queries"
        title="Queries"
        rows={data.queries}
        sort="-total-time"
        empty="No queries ran here in this range."
        searchable
        columns={[
          STATEMENT_COLUMN,
          numberColumn(`Calls per ${unit}`, (row) => row.callsPerRequest, formatNumber),
          numberColumn('Share of time', (row) => row.timeShare, formatShare),
          totalTimeColumn(data.queries),
          ...EXECUTION_COLUMNS,
        ]}
      />
      {hasRequests && <DetailCharts traffic={data} />}
      {data.operations.length > 0 && (
        <OperationsTable<RouteOperationRow>
          id="operations"
          title="Operations"
          operations={data.operations}
          secondColumn={textColumn('Kind', (row) => row.kind)}
          hrefOf={({ example, kind, operation }) =>
            example ? requestHref(example) : hrefTo('jobs', { [`${kind}.search`]: operation })
          }
        />
      )}
      {data.errors.length > 0 && <ErrorsTable errors={data.errors} />}
      {isRun && (
        <div class="columns">
          <SamplesTable id="slowest" title={`Slowest ${unit}s`} requests={data.slowest} sort="-duration" />
          <SamplesTable id="recent" title={`Recent ${unit}s`} requests={data.recent} sort="-started" />
        </div>
      )}
    </>
  );
}
