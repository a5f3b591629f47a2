import type { Series } from '@acme/insights';
import type { JSX } from 'preact';

const HEIGHT = 24;

export function Sparkline({ values, color }: { values: Series; color: string }): JSX.Element | null {
  const known = values.filter((value) => value !== null);
  if (known.length < 2) return null;
  const peak = Math.max(...known) || 1;
  const points = known
    .map((value, index) => `${index},${HEIGHT - 1 - (value / peak) * (HEIGHT - 2)}`)
    .join(' ');
  const width = known.length - 1;
  return (
    <svg
      class="sparkline"
      viewBox={`0 0 ${width} ${HEIGHT}`}
      preserveAspectRatio="none"
      aria-hidden="true"
      style={{ color: `var(--${color})` }}
    >
      <polygon points={`0,${HEIGHT} ${points} ${width},${HEIGHT}`} />
      <polyline points={points} />
    </svg>
  );
}
