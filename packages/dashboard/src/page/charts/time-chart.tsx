import type { Format } from '@acme/core/portable';
import type { Series } from '@acme/insights';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Card } from '../components/card.tsx';
import { Icon } from '../components/icon.tsx';
import { Plot } from './plot.tsx';
import { needsLogScale, seriesDrawing, stack } from './series-drawing.ts';
import type { TimeAxis } from './time-axis.ts';
import { Swatch } from './tooltip.tsx';

export interface ChartSeries {
  label: string;
  /** The name of a CSS variable. */
  color: string;
  values: Series;
}

interface TimeChartProps {
  title: string;
  hint?: string;
  axis: TimeAxis;
  series: ChartSeries[];
  format: Format;
  /** Bars on top of each other, in place of lines. */
  stacked?: boolean;
  /** A value that cannot be exceeded, such as 100%. */
  ceiling?: number;
  /** Said in place of a flat line, where zero is good news. */
  whenZero?: string | undefined;
}

export function NothingToDraw({ goodNews }: { goodNews?: string | undefined }): JSX.Element {
  return (
    <p class="plot plot-empty">
      {goodNews && <Icon name="check" />}
      {goodNews ?? 'Nothing in this range'}
    </p>
  );
}

export function TimeChart(props: TimeChartProps): JSX.Element {
  const {
    title,
    hint,
    axis,
    series,
    format,
    whenZero,
    stacked = false,
    ceiling = Number.POSITIVE_INFINITY,
  } = props;
  const [hidden, setHidden] = useState<string[]>([]);
  const shown = series.filter(({ label }) => !hidden.includes(label));
  const columns = shown.map(({ values }) => values);
  const colors = shown.map(({ color }) => color);
  const known = series.flatMap(({ values }) => values).filter((value) => value !== null);
  const isDrawn = whenZero ? known.some((value) => value > 0) : known.length > 0;
  const isLog = !stacked && columns.length > 1 && needsLogScale(columns);
  const kind = stacked ? 'bars' : isLog ? 'log-lines' : 'lines';

  function toggle(label: string): void {
    if (hidden.includes(label)) setHidden(hidden.filter((other) => other !== label));
    else setHidden(shown.length > 1 ? [...hidden, label] : []);
  }

  const legend = series.length > 1 && (
    <div class="legend">
      {series.map(({ label, color }) => (
        <button
          type="button"
          key={label}
          aria-pressed={!hidden.includes(label)}
          onClick={() => toggle(label)}
        >
          <Swatch color={color} />
          {label}
        </button>
      ))}
    </div>
  );

  return (
    <Card title={title} hint={isLog ? [hint, 'log scale'].filter(Boolean).join(', ') : hint} actions={legend}>
      {isDrawn ? (
        <Plot
          label={title}
          axis={axis}
          columns={stacked ? stack(columns) : columns}
          shape={`${kind} ${colors}`}
          drawing={() => seriesDrawing({ colors, format, kind, ceiling })}
          describe={(step) =>
            shown
              .toReversed()
              .map(({ label, color, values }) => ({ label, color, value: format(values[step] ?? null) }))
          }
        />
      ) : (
        <NothingToDraw goodNews={known.length > 0 ? whenZero : undefined} />
      )}
    </Card>
  );
}
