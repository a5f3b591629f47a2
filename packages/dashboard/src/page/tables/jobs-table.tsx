import { formatCount, formatMs } from '@acme/core/portable';
import type { JobRow } from '@acme/insights';
import type { JSX } from 'preact';
import { failureColumn, locationColumn, numberColumn, textColumn, totalTimeColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

export function JobsTable({ jobs }: { jobs: JobRow[] }): JSX.Element {
  return (
    <DataTable<JobRow>
      id="jobs"
      title="Jobs"
      rows={jobs}
      sort="-total-time"
      empty="No jobs in this range. To record one, wrap its work in job() from @acme/otel-register/api."
      searchable={jobs.length > 1}
      columns={[
        locationColumn('Job', 'main'),
        textColumn('Queue', (row) => row.queue),
        totalTimeColumn(jobs),
        numberColumn('Runs', (row) => row.count, formatCount),
        failureColumn('Failures', (row) => row.errors, formatCount),
        numberColumn('p50', (row) => row.p50, formatMs, 'detail'),
        numberColumn('p95', (row) => row.p95, formatMs),
        numberColumn('p99', (row) => row.p99, formatMs, 'detail'),
        numberColumn('Max', (row) => row.maxMs, formatMs, 'detail'),
      ]}
    />
  );
}
