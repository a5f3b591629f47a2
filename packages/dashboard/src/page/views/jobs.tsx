import { countOf, formatCount, formatMs, formatShare } from '@acme/core/portable';
import type { JobsView } from '@acme/insights';
import type { JSX } from 'preact';
import { JobCharts } from '../charts/job-charts.tsx';
import { TimeChart } from '../charts/time-chart.tsx';
import { Stat } from '../components/stat.tsx';
import { routeHref } from '../state/links.ts';
import { locationColumn } from '../tables/columns.tsx';
import { JobsTable } from '../tables/jobs-table.tsx';
import { OperationsTable } from '../tables/operations-table.tsx';

const TITLES = { cache: 'Cache', http: 'Outgoing HTTP', view: 'Views', custom: 'Custom events' };

function total<Field extends string>(rows: readonly Record<Field, number>[], field: Field): number {
  return rows.reduce((sum, row) => sum + row[field], 0);
}

function meanNote(rows: readonly { count: number; totalMs: number }[], none: string): string {
  return rows.length > 0 ? `${formatMs(total(rows, 'totalMs') / total(rows, 'count'))} each` : none;
}

export function Jobs({ data }: { data: JobsView }): JSX.Element {
  const { jobs, cache, http } = data;
  const ofKind = (kind: string): JobsView['operations'] => data.operations.filter((row) => row.kind === kind);
  const calls = (kind: string): string => formatCount(total(ofKind(kind), 'count'));
  return (
    <>
      <dl class="stats">
        <Stat
          label="Job runs"
          value={formatCount(total(jobs, 'count'))}
          note={countOf(total(jobs, 'errors'), 'failure')}
          trend={data.jobCharts.succeeded}
        />
        <Stat
          label="Cache hit rate"
          value={formatShare(cache.hitRate)}
          note={countOf(total(ofKind('cache'), 'count'), 'command')}
          trend={cache.hitRates}
          color="teal"
        />
        <Stat label="Outgoing requests" value={calls('http')} note={meanNote(ofKind('http'), 'none sent')} />
        <Stat label="Views" value={calls('view')} note={meanNote(ofKind('view'), 'none rendered')} />
        <Stat
          label="Custom events"
          value={calls('custom')}
          note={meanNote(ofKind('custom'), 'add one with instrument()')}
        />
      </dl>
      {jobs.length > 0 && <JobCharts axis={data} charts={data.jobCharts} />}
      <JobsTable jobs={jobs} />
      <div class="columns">
        {cache.hitRate !== null && (
          <TimeChart
            title="Cache hit rate"
            axis={data}
            format={formatShare}
            ceiling={1}
            series={[{ label: 'Hit rate', color: 'teal', values: cache.hitRates }]}
          />
        )}
        {ofKind('http').length > 0 && (
          <TimeChart
            title="Outgoing HTTP duration"
            axis={data}
            format={formatMs}
            series={[
              { label: 'Mean', color: 'teal', values: http.meanMs },
              { label: 'Max', color: 'amber', values: http.maxMs },
            ]}
          />
        )}
      </div>
      {Object.entries(TITLES)
        .filter(([kind]) => ofKind(kind).length > 0)
        .map(([kind, title]) => (
          <OperationsTable
            key={kind}
            id={kind}
            title={title}
            operations={ofKind(kind)}
            secondColumn={locationColumn('Location', 'text')}
            hrefOf={routeHref}
          />
        ))}
    </>
  );
}
