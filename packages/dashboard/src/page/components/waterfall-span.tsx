import { countOf, formatMs } from '@acme/core/portable';
import type { RequestSpan } from '@acme/insights';
import type { JSX } from 'preact';
import { queryHref } from '../state/links.ts';
import { FindingBadge, StatusBadge } from './badges.tsx';
import { CallSite, CallSiteNote } from './call-site.tsx';
import { Fix } from './fix.tsx';
import { Icon } from './icon.tsx';
import { Link } from './link.tsx';
import { SqlBlock } from './sql.tsx';

const INDENT_PX = 14;
const MAX_INDENTS = 8;

interface SpanProps {
  span: RequestSpan;
  /** The time that the full width stands for. */
  scaleMs: number;
  isFolded: boolean;
}

function describe({ offsetMs, durationMs, repeats, rows, kind, errorType }: RequestSpan): string {
  return [
    `Starts at ${formatMs(Math.max(0, offsetMs))}`,
    repeats > 1 ? `${countOf(repeats, 'run')}, ${formatMs(durationMs / repeats)} each` : formatMs(durationMs),
    kind === 'sql' && countOf(rows, 'row'),
    errorType,
  ]
    .filter(Boolean)
    .join(' · ');
}

export function WaterfallSpan({ span, scaleMs, isFolded }: SpanProps): JSX.Element {
  const { findings } = span;
  const start = Math.max(0, span.offsetMs) / scaleMs;
  // Repeats that ran side by side add up to more than the time they spanned.
  const length = Math.min(span.durationMs / scaleMs, 1 - start);
  return (
    <details
      class={`span span-${span.kind}`}
      open={!isFolded && (findings.length > 0 || (span.depth > 0 && span.status === 'error'))}
    >
      <summary>
        <span class="span-name" style={{ paddingLeft: `${Math.min(span.depth, MAX_INDENTS) * INDENT_PX}px` }}>
          <Icon name="right" />
          <span class="span-kind">{span.kind}</span>
          <span class="span-label">
            {span.label}
            <CallSiteNote callSite={span.callSite} />
          </span>
          {span.repeats > 1 && <span class="badge">×{span.repeats}</span>}
          {findings.map(({ kind }) => (
            <FindingBadge key={kind} kind={kind} />
          ))}
          {span.depth > 0 && span.status !== 'ok' && <StatusBadge status={span.status} />}
        </span>
        <span class="span-track">
          <span
            class={span.repeats > 1 ? 'span-bar span-bar-folded' : 'span-bar'}
            style={{ left: `${start * 100}%`, width: `${length * 100}%` }}
          />
        </span>
        <span class="span-duration">{formatMs(span.durationMs)}</span>
      </summary>
      <div class="span-details">
        {span.sql && <SqlBlock sql={span.sql} isBrief />}
        <p class="span-facts">
          <CallSite callSite={span.callSite} />
          <span class="muted">{describe(span)}</span>
          {span.fingerprint && (
            <Link class="text-link" href={queryHref(span)}>
              Query trend
            </Link>
          )}
        </p>
        {findings.map((finding) => (
          <Fix key={finding.kind} finding={finding} />
        ))}
      </div>
    </details>
  );
}
