import { formatRate } from '@acme/core/portable';
import type { JobCharts as Charts } from '@acme/insights';
import type { JSX } from 'preact';
import { PercentileChart } from './percentile-chart.tsx';
import type { TimeAxis } from './time-axis.ts';
import { TimeChart } from './time-chart.tsx';

export function JobCharts({ axis, charts }: { axis: TimeAxis; charts: Charts }): JSX.Element {
  return (
    <div class="columns">
      <TimeChart
        title="Job runs"
        axis={axis}
        format={formatRate}
        stacked
        series={[
          { label: 'Succeeded', color: 'accent-bar', values: charts.succeeded },
          { label: 'Failed', color: 'red', values: charts.failed },
        ]}
      />
      <PercentileChart title="Job duration" axis={axis} percentiles={charts.percentiles} />
    </div>
  );
}
