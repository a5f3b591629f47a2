import { formatMs } from '@acme/core/portable';
import type { PercentileSeries } from '@acme/insights';
import type { JSX } from 'preact';
import type { TimeAxis } from './time-axis.ts';
import { TimeChart } from './time-chart.tsx';

interface PercentileChartProps {
  title: string;
  axis: TimeAxis;
  percentiles: PercentileSeries;
}

export function PercentileChart({ title, axis, percentiles }: PercentileChartProps): JSX.Element {
  return (
    <TimeChart
      title={title}
      axis={axis}
      format={formatMs}
      series={[
        { label: 'p50', color: 'teal', values: percentiles.p50 },
        { label: 'p90', color: 'blue', values: percentiles.p90 },
        { label: 'p95', color: 'accent', values: percentiles.p95 },
        { label: 'p99', color: 'amber', values: percentiles.p99 },
      ]}
    />
  );
}
