import { formatMs } from '@acme/core/portable';
import type { RequestSpan } from '@acme/insights';
import type { JSX } from 'preact';
import { Card } from './card.tsx';
import { WaterfallSpan } from './waterfall-span.tsx';

const TICKS = [0, 0.25, 0.5, 0.75];

interface WaterfallProps {
  spans: RequestSpan[];
  title?: string;
  /** No span starts open, not even one with a finding. */
  isFolded?: boolean;
}

export function Waterfall({ spans, title = 'Waterfall', isFolded = false }: WaterfallProps): JSX.Element {
  const scaleMs = Math.max(...spans.map((span) => span.offsetMs + span.durationMs / span.repeats)) || 1;
  return (
    <Card
      title={title}
      hint={spans.some((span) => span.repeats > 1) ? 'a striped bar is all its repeats, end to end' : ''}
    >
      <div class="waterfall-scale">
        <span>Span</span>
        <span class="waterfall-ticks">
          {TICKS.map((tick) => (
            <span key={tick}>{formatMs(tick * scaleMs)}</span>
          ))}
        </span>
        <span class="span-duration">Duration</span>
      </div>
      {spans.map((span, index) => (
        <WaterfallSpan key={index} span={span} scaleMs={scaleMs} isFolded={isFolded} />
      ))}
    </Card>
  );
}
