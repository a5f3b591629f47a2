import { countOf, formatCount, formatMs, formatNumber, formatRate, formatShare } from '@acme/core/portable';
import type { PercentileSeries, Percentiles, Series, Traffic } from '@acme/insights';
import type { JSX } from 'preact';
import { Stat } from './stat.tsx';

/** Over the steps since data began: an app that started a minute ago is not averaged over an hour. */
function meanOf(values: Series): number | null {
  const known = values.filter((value) => value !== null);
  return known.length > 0 ? known.reduce((sum, value) => sum + value, 0) / known.length : null;
}

interface LatencyStatsProps {
  now: Percentiles;
  before?: Percentiles;
  trends: PercentileSeries;
}

export function LatencyStats({ now, before, trends }: LatencyStatsProps): JSX.Element {
  return (
    <>
      <Stat
        label="p50 latency"
        value={formatMs(now.p50)}
        note={`p90 ${formatMs(now.p90)}`}
        change={[now.p50, before?.p50 ?? null]}
        trend={trends.p50}
        color="teal"
      />
      <Stat
        label="p95 latency"
        value={formatMs(now.p95)}
        note={`p99 ${formatMs(now.p99)}`}
        change={[now.p95, before?.p95 ?? null]}
        trend={trends.p95}
      />
    </>
  );
}

export function RequestStats({ traffic: { summary, previous, charts } }: { traffic: Traffic }): JSX.Element {
  const streams = summary.streams > 0 ? ` · ${countOf(summary.streams, 'stream')}` : '';
  return (
    <dl class="stats">
      <Stat
        label="Requests"
        value={formatCount(summary.count)}
        note={`${formatRate(meanOf(charts.throughput.all))}${streams}`}
        trend={charts.throughput.all}
      />
      <Stat
        label="Error rate"
        value={formatShare(summary.errorRate)}
        note={countOf(summary.errors, 'error')}
        change={[summary.errorRate, previous.errorRate]}
        trend={charts.errorRate}
        color="red"
      />
      <LatencyStats now={summary} before={previous} trends={charts.percentiles} />
      <Stat
        label="Time in database"
        value={formatShare(summary.totalMs > 0 ? summary.dbMs / summary.totalMs : null)}
        note={`${formatNumber(summary.queriesPerRequest)} queries each`}
        trend={charts.timeSplit.database}
        color="blue"
      />
    </dl>
  );
}
