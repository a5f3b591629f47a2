import { formatShare } from '@acme/core/portable';
import type { Series } from '@acme/insights';
import type { JSX } from 'preact';
import { Sparkline } from '../charts/sparkline.tsx';

const NOTABLE_CHANGE = 0.05;

interface StatProps {
  label: string;
  value: string;
  note?: string;
  /** This period's and the previous one's, of a figure where less is better. */
  change?: readonly [number | null, number | null];
  trend?: Series;
  color?: string;
}

function Change({ now, before }: { now: number | null; before: number | null }): JSX.Element | null {
  if (now === null || !before) return null;
  const change = now / before - 1;
  if (Math.abs(change) < NOTABLE_CHANGE) return null;
  return (
    <span class={`change ${change > 0 ? 'bad' : 'good'}`} title="Compared with the period before">
      {change > 0 ? '↑' : '↓'} {formatShare(Math.round(Math.abs(change) * 100) / 100)}
    </span>
  );
}

export function Stat({ label, value, note, change, trend, color = 'accent' }: StatProps): JSX.Element {
  return (
    <div class="stat">
      <dt>{label}</dt>
      <dd class="stat-value">
        {value}
        {change && <Change now={change[0]} before={change[1]} />}
      </dd>
      <dd class="stat-foot">
        <span>{note}</span>
        {trend && <Sparkline values={trend} color={color} />}
      </dd>
    </div>
  );
}
