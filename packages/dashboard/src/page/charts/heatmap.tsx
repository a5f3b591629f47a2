import { formatCount, formatMs } from '@acme/core/portable';
import type { LatencyBand } from '@acme/insights';
import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import type uPlot from 'uplot';
import { Card } from '../components/card.tsx';
import { themeValue } from '../state/theme.ts';
import { Plot } from './plot.tsx';
import { type Drawing, UNDRAWN } from './plot-options.ts';
import type { TimeAxis } from './time-axis.ts';
import { NothingToDraw } from './time-chart.tsx';
import type { TooltipLine } from './tooltip.tsx';

const FAINTEST = 0.14;
const MAX_TICKS = 5;

function busiest(bands: readonly LatencyBand[]): number {
  return Math.max(...bands.map(({ counts }) => Math.max(...counts)));
}

function drawCells(plot: uPlot, bands: readonly LatencyBand[]): void {
  const { ctx, bbox } = plot;
  const most = busiest(bands);
  ctx.save();
  ctx.fillStyle = themeValue('accent');
  for (const [band, { counts }] of bands.entries()) {
    const top = Math.round(plot.valToPos(band + 1, 'y', true));
    const height = Math.round(plot.valToPos(band, 'y', true)) - top;
    const edge = (step: number): number => Math.round(bbox.left + (step * bbox.width) / counts.length);
    for (const [step, count] of counts.entries()) {
      if (count === 0) continue;
      // A square root keeps the few slow requests visible beside the many quick ones.
      ctx.globalAlpha = FAINTEST + (1 - FAINTEST) * Math.sqrt(count / most);
      ctx.fillRect(edge(step), top, edge(step + 1) - edge(step), height);
    }
  }
  ctx.restore();
}

/** The y axis counts bands, which are evenly spaced in the logarithm of the duration. */
function heatmapDrawing(bands: () => readonly LatencyBand[]): Drawing {
  return {
    series: [UNDRAWN],
    yScale: { range: () => [0, bands().length] },
    yAxis: {
      splits: () => [...bands().keys()].filter((band) => band % Math.ceil(bands().length / MAX_TICKS) === 0),
      values: (_plot, ticks) => ticks.map((band) => formatMs(bands()[band]?.fromMs ?? null)),
    },
    draw: (plot) => drawCells(plot, bands()),
  };
}

function describeCell(bands: readonly LatencyBand[], step: number, y: number): TooltipLine[] {
  const all = {
    label: 'All requests',
    value: formatCount(bands.reduce((sum, { counts }) => sum + (counts[step] ?? 0), 0)),
  };
  const band = bands[Math.floor(y)];
  if (!band) return [all];
  const from = formatMs(band.fromMs);
  const label = band.toMs === null ? `Over ${from}` : `${from} to ${formatMs(band.toMs)}`;
  return [{ label, color: 'accent', value: formatCount(band.counts[step] ?? 0) }, all];
}

export function Heatmap({ axis, bands }: { axis: TimeAxis; bands: LatencyBand[] }): JSX.Element {
  const latest = useRef(bands);
  latest.current = bands;
  const [fastest] = bands;
  const scale = fastest && (
    <div class="heat-scale">
      1 <span /> {formatCount(busiest(bands))}
    </div>
  );
  return (
    <Card title="Latency heatmap" hint="requests" actions={scale}>
      {fastest ? (
        <Plot
          label="Latency heatmap"
          axis={axis}
          columns={[fastest.counts]}
          shape="heatmap"
          drawing={() => heatmapDrawing(() => latest.current)}
          describe={(step, y) => describeCell(bands, step, y)}
        />
      ) : (
        <NothingToDraw />
      )}
    </Card>
  );
}
