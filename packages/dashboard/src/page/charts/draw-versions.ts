import type { VersionMarker } from '@acme/insights';
import type uPlot from 'uplot';
import { themeValue } from '../state/theme.ts';

const MAX_LABEL_LENGTH = 14;

/** A dashed line at each new version, with its name above the plot where there is room. */
export function drawVersions(plot: uPlot, versions: readonly VersionMarker[]): void {
  const { ctx, bbox } = plot;
  const scale = devicePixelRatio;
  ctx.save();
  ctx.strokeStyle = themeValue('text-muted');
  ctx.fillStyle = themeValue('text-muted');
  ctx.lineWidth = scale;
  ctx.setLineDash([3 * scale, 3 * scale]);
  ctx.font = `500 ${10 * scale}px ${themeValue('font')}`;
  ctx.textAlign = 'left';
  ctx.textBaseline = 'bottom';
  let freeFrom = 0;
  for (const { timeMs, version } of versions) {
    const x = Math.round(plot.valToPos(timeMs, 'x', true)) + 0.5;
    ctx.beginPath();
    ctx.moveTo(x, bbox.top - 2 * scale);
    ctx.lineTo(x, bbox.top + bbox.height);
    ctx.stroke();
    const label = version.length > MAX_LABEL_LENGTH ? `${version.slice(0, MAX_LABEL_LENGTH - 1)}…` : version;
    const { width } = ctx.measureText(label);
    const left = Math.min(x - width / 2, bbox.left + bbox.width - width);
    if (left < freeFrom) continue;
    ctx.fillText(label, left, bbox.top - 4 * scale);
    freeFrom = left + width + 6 * scale;
  }
  ctx.restore();
}
