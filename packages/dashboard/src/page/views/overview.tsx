import type { OverviewView } from '@acme/insights';
import type { JSX } from 'preact';
import { DetailCharts, HeadlineCharts } from '../charts/request-charts.tsx';
import { RequestStats } from '../components/request-stats.tsx';
import { UnmatchedAdvice } from '../components/unmatched-advice.tsx';
import { ErrorsTable } from '../tables/errors-table.tsx';
import { FindingsTable } from '../tables/findings-table.tsx';
import { RoutesTable } from '../tables/routes-table.tsx';

export function Overview({ data }: { data: OverviewView }): JSX.Element {
  return (
    <>
      <UnmatchedAdvice routes={data.routes} />
      <RequestStats traffic={data} />
      <HeadlineCharts traffic={data} />
      <FindingsTable findings={data.findings} />
      <DetailCharts traffic={data} />
      <RoutesTable routes={data.routes} />
      {data.errors.length > 0 && <ErrorsTable errors={data.errors} />}
    </>
  );
}
