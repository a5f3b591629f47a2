import type { Series } from '@acme/insights';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { useTheme } from '../state/theme.ts';
import { type Drawing, plotOptions } from './plot-options.ts';
import { midpointsMs, type TimeAxis } from './time-axis.ts';
import { Tooltip, type TooltipLine } from './tooltip.tsx';

const KEY_MOVES: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1 };

interface PlotProps {
  label: string;
  axis: TimeAxis;
  columns: Series[];
  /** The plot is made again when this changes. New data alone keeps the cursor and a drag in progress. */
  shape: string;
  drawing: () => Drawing;
  /** `y` is the value under the pointer. */
  describe: (step: number, y: number) => TooltipLine[];
}

interface Cursor {
  step: number;
  y: number;
  position: number;
}

function cursorOf(plot: uPlot): Cursor | undefined {
  const { idx, left = -1, top = 0 } = plot.cursor;
  if (typeof idx !== 'number' || left < 0) return undefined;
  return { step: idx, y: plot.posToVal(top, 'y'), position: (plot.over.offsetLeft + left) / plot.width };
}

/** A uPlot that follows its box and the theme, with a tooltip for the pointer and for the arrow keys. */
export function Plot(props: PlotProps): JSX.Element {
  const { label, axis, columns, shape, describe } = props;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const latest = useRef(props);
  latest.current = props;
  const [cursor, setCursor] = useState<Cursor | undefined>(undefined);
  const theme = useTheme();

  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return;
    const size = (): { width: number; height: number } => ({
      width: element.clientWidth,
      height: element.clientHeight,
    });
    const options = plotOptions(
      latest.current.drawing(),
      () => latest.current.axis,
      (moved) => setCursor(element.matches(':hover, :focus-visible') ? cursorOf(moved) : undefined),
    );
    const made = new uPlot({ ...options, ...size() }, undefined, element);
    const observer = new ResizeObserver(() => made.setSize(size()));
    observer.observe(element);
    plot.current = made;
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [shape, theme]);

  useLayoutEffect(() => {
    plot.current?.setData([midpointsMs(axis.timeline), ...columns]);
  }, [axis.timeline, columns, shape, theme]);

  function moveByKey(event: KeyboardEvent): void {
    const move = KEY_MOVES[event.key];
    const timesMs = midpointsMs(axis.timeline);
    const timeMs = move && timesMs[cursor ? cursor.step + move : timesMs.length - 1];
    if (!timeMs || !plot.current) return;
    event.preventDefault();
    plot.current.setCursor({ left: plot.current.valToPos(timeMs, 'x'), top: 0 });
  }

  return (
    <div class="plot">
      <div
        class="plot-canvas"
        ref={box}
        role="slider"
        aria-label={`${label}, step by step`}
        aria-valuemin={0}
        aria-valuemax={axis.timeline.timesMs.length - 1}
        aria-valuenow={cursor?.step ?? axis.timeline.timesMs.length - 1}
        tabIndex={0}
        onKeyDown={moveByKey}
        onBlur={() => plot.current?.setCursor({ left: -10, top: -10 })}
      />
      {cursor && <Tooltip axis={axis} {...cursor} lines={describe(cursor.step, cursor.y)} />}
    </div>
  );
}
