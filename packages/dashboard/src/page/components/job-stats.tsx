import { countOf, formatCount, formatMs, formatNumber, formatShare } from '@acme/core/portable';
import type { JobCharts, JobRow } from '@acme/insights';
import type { JSX } from 'preact';
import { LatencyStats } from './request-stats.tsx';
import { Stat } from './stat.tsx';

export function JobStats({ job, charts }: { job: JobRow; charts: JobCharts }): JSX.Element {
  return (
    <dl class="stats">
      <Stat
        label={`Runs in ${job.queue}`}
        value={formatCount(job.count)}
        note={`${formatMs(job.totalMs)} in total`}
        trend={charts.succeeded}
      />
      <Stat
        label="Failure rate"
        value={formatShare(job.errorRate)}
        note={countOf(job.errors, 'failure')}
        trend={charts.failed}
        color="red"
      />
      <LatencyStats now={job} trends={charts.percentiles} />
      <Stat
        label="Time in database"
        value={formatShare(job.totalMs > 0 ? job.dbMs / job.totalMs : null)}
        note={`${formatNumber(job.queryCount / job.count)} queries each`}
      />
    </dl>
  );
}
