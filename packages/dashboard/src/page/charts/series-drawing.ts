import type { Format } from '@acme/core/portable';
import type { Series } from '@acme/insights';
import type uPlot from 'uplot';
import { themeValue } from '../state/theme.ts';
import { type Drawing, UNDRAWN } from './plot-options.ts';

const MAX_BAR_PX = 64;
/** Up to this many steps, each value gets a dot. */
const FEW_STEPS = 24;
/** From this ratio of the highest value to the lowest, a linear axis flattens the lower lines. */
const WIDE_SPREAD = 40;
/** A shorter gap in a line is a pause between requests, and is bridged. */
const PAUSE_MS = 15_000;

export interface Style {
  /** The names of CSS variables, one for each column. */
  colors: readonly string[];
  format: Format;
  kind: 'lines' | 'log-lines' | 'bars';
  ceiling: number;
}

/** Running totals, from the bottom of the bar to its top. */
export function stack(columns: readonly Series[]): Series[] {
  const totals: Series[] = [];
  for (const column of columns) {
    const below = totals.at(-1);
    totals.push(column.map((value, step) => (value ?? 0) + (below?.[step] ?? 0)));
  }
  return totals;
}

export function needsLogScale(columns: readonly Series[]): boolean {
  const values = columns.flat().filter((value) => value !== null);
  const lowest = Math.min(...values);
  return lowest > 0 && Math.max(...values) / lowest >= WIDE_SPREAD;
}

/** A value with a gap on both sides has no line, so it needs a dot. */
function dottedSteps(plot: uPlot, seriesIndex: number): number[] {
  const values = Array.from(plot.data[seriesIndex] ?? []);
  const has = (step: number): boolean => typeof values[step] === 'number';
  return [...values.keys()].filter(
    (step) => has(step) && (values.length <= FEW_STEPS || (!has(step - 1) && !has(step + 1))),
  );
}

function line(color: string, isFilled: boolean): uPlot.Series {
  return {
    stroke: color,
    width: 1.6,
    gaps: (plot, _series, _first, _last, gaps) =>
      gaps.filter(([from, to]) => plot.posToVal(to, 'x', true) - plot.posToVal(from, 'x', true) > PAUSE_MS),
    ...(isFilled && { fill: `${color}1f` }),
    points: { show: false, filter: dottedSteps, size: 5, fill: color },
  };
}

/** On whole pixels, so that all gaps are alike and no colour bleeds into its neighbour. */
function drawBars(plot: uPlot, colors: readonly string[]): void {
  const { ctx, bbox } = plot;
  const [times, ...totals] = plot.data;
  const stepPx = bbox.width / times.length;
  const gapPx =
    stepPx < 3 * devicePixelRatio
      ? 0
      : Math.round(Math.max(1, stepPx * 0.16, stepPx - MAX_BAR_PX * devicePixelRatio));
  const edge = (step: number): number => Math.round(bbox.left + step * stepPx + gapPx / 2);
  const level = (value: number | null | undefined): number =>
    Math.round(plot.valToPos(value ?? 0, 'y', true));
  ctx.save();
  for (const [index, color] of colors.entries()) {
    ctx.fillStyle = color;
    for (let step = 0; step < times.length; step++) {
      const top = level(totals[index]?.[step]);
      ctx.fillRect(
        edge(step),
        top,
        edge(step + 1) - edge(step) - gapPx,
        level(totals[index - 1]?.[step]) - top,
      );
    }
  }
  ctx.restore();
}

/** Powers of ten, with a 3 between them where there is room. */
function logTicks(min: number, max: number): number[] {
  const factors = max / min > 1000 ? [1] : [1, 3];
  return [-3, -2, -1, 0, 1, 2, 3, 4, 5, 6]
    .flatMap((exponent) => factors.map((factor) => factor * 10 ** exponent))
    .filter((tick) => tick >= min && tick <= max);
}

export function seriesDrawing({ colors: names, format, kind, ceiling }: Style): Drawing {
  const colors = names.map(themeValue);
  const lines = colors.map((color) => line(color, colors.length === 1));
  const values = (_plot: uPlot, ticks: number[]): string[] =>
    ticks.map((tick, index) => {
      if (tick === 0) return '0';
      // Whole things, such as points, have no label between two numbers.
      return format(tick) === format(ticks[index + 1] ?? null) ? '' : format(tick);
    });
  if (kind === 'log-lines') {
    return {
      series: lines,
      yScale: { distr: 3, range: (_plot, min, max) => [min / 1.3, max * 1.3] },
      yAxis: {
        values,
        splits: (_plot, _axis, min, max) => logTicks(min, max),
        filter: (_plot, ticks) => ticks,
      },
    };
  }
  return {
    ...(kind === 'bars'
      ? { series: colors.map(() => UNDRAWN), draw: (plot) => drawBars(plot, colors) }
      : { series: lines }),
    yScale: { range: (_plot, _min, max) => [0, Math.min(ceiling, max > 0 ? max * 1.1 : 1)] },
    yAxis: { values },
  };
}
