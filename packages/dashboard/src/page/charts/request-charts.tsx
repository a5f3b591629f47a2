import { formatMs, formatRate, formatShare } from '@acme/core/portable';
import type { Traffic } from '@acme/insights';
import { TIME_PARTS } from '@acme/insights/portable';
import type { JSX } from 'preact';
import { TIME_COLORS } from '../components/time-split.tsx';
import { Heatmap } from './heatmap.tsx';
import { PercentileChart } from './percentile-chart.tsx';
import { TimeChart } from './time-chart.tsx';

export function HeadlineCharts({ traffic }: { traffic: Traffic }): JSX.Element {
  const { throughput, percentiles } = traffic.charts;
  return (
    <div class="columns">
      <TimeChart
        title="Throughput"
        axis={traffic}
        format={formatRate}
        stacked
        series={[
          { label: '2xx', color: 'accent-bar', values: throughput['2xx'] },
          { label: '3xx', color: 'teal', values: throughput['3xx'] },
          { label: '4xx', color: 'amber', values: throughput['4xx'] },
          { label: '5xx', color: 'red', values: throughput['5xx'] },
          { label: 'aborted', color: 'grey', values: throughput.aborted },
        ]}
      />
      <PercentileChart title="Latency" axis={traffic} percentiles={percentiles} />
    </div>
  );
}

export function DetailCharts({ traffic }: { traffic: Traffic }): JSX.Element {
  const { heatmap, timeSplit, errorRate } = traffic.charts;
  return (
    <div class="columns columns-three">
      <Heatmap axis={traffic} bands={heatmap} />
      <TimeChart
        title="Time per request"
        axis={traffic}
        format={formatMs}
        stacked
        series={TIME_PARTS.filter(({ part }) => part === 'rest' || timeSplit[part].some(Boolean)).map(
          ({ part, title }) => ({ label: title, color: TIME_COLORS[part], values: timeSplit[part] }),
        )}
      />
      <TimeChart
        title="Error rate"
        hint="failed requests"
        axis={traffic}
        format={formatShare}
        ceiling={1}
        whenZero={traffic.summary.errors === 0 ? 'No request failed' : undefined}
        series={[{ label: 'Error rate', color: 'red', values: errorRate }]}
      />
    </div>
  );
}
