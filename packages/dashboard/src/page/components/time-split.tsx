import { formatMs, formatShare } from '@acme/core/portable';
import type { JobRow, RequestSummary } from '@acme/insights';
import { splitTime, TIME_PARTS, type TimePart } from '@acme/insights/portable';
import type { JSX } from 'preact';
import { Swatch } from '../charts/tooltip.tsx';
import { Card } from './card.tsx';

type Row = RequestSummary | JobRow;

export const TIME_COLORS: Record<TimePart, string> = {
  database: 'blue',
  poolWait: 'red',
  http: 'amber',
  cache: 'accent-bar',
  views: 'teal',
  rest: 'grey',
};

function partsOf(row: Row): { title: string; color: string; ms: number; share: string }[] {
  const split = splitTime(row);
  return TIME_PARTS.map(({ part, title }) => {
    const share = formatShare(row.totalMs > 0 ? split[part] / row.totalMs : null);
    return { title, color: TIME_COLORS[part], ms: split[part], share };
  });
}

function TimeSplitBar({ row }: { row: Row }): JSX.Element {
  const parts = partsOf(row).filter(({ ms }) => ms > 0);
  const label = parts.map(({ title, share }) => `${title} ${share}`).join(', ');
  return (
    <span class="split-bar" role="img" aria-label={label} title={label}>
      {parts.map(({ title, color, ms }) => (
        <span key={title} style={{ width: `${(100 * ms) / row.totalMs}%`, background: `var(--${color})` }} />
      ))}
    </span>
  );
}

export function TimeSplitCard({ row, unit }: { row: Row; unit: string }): JSX.Element | null {
  if (row.count === 0) return null;
  return (
    <Card title="Where the time goes" hint={`in the mean ${unit}`}>
      <div class="card-body">
        <TimeSplitBar row={row} />
        <dl class="split-parts">
          {partsOf(row).map(({ title, color, ms, share }) => (
            <div key={title} class={ms > 0 ? undefined : 'muted'}>
              <dt>
                <Swatch color={color} /> {title}
              </dt>
              <dd>
                <b>{formatMs(ms / row.count)}</b> <span class="muted">{share}</span>
              </dd>
            </div>
          ))}
        </dl>
      </div>
    </Card>
  );
}
