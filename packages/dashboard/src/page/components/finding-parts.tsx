import { formatMs } from '@acme/core/portable';
import { findingKind } from '@acme/findings';
import type { FindingRow } from '@acme/insights';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { findingHref } from '../state/links.ts';
import { FindingBadge } from './badges.tsx';
import { CallSiteNote } from './call-site.tsx';
import { Link } from './link.tsx';
import { SqlLine } from './sql.tsx';

const FIRST_LOOPS = 4;

export function IdenticalBadge({ identical }: { identical: boolean }): JSX.Element | null {
  return identical ? (
    <span class="badge" title="Every run had the same values">
      Identical
    </span>
  ) : null;
}

/** What a finding is about, in one line: its query, or else its subject, or else what it does. */
export function FindingLine({
  finding,
}: {
  finding: Pick<FindingRow, 'kind' | 'sql' | 'subject' | 'count' | 'maxRepeats' | 'totalMs'>;
}): JSX.Element {
  if (finding.sql) return <SqlLine sql={finding.sql} />;
  const text = finding.subject || findingKind(finding.kind).caption(finding);
  return (
    <span class="sql-line" title={text}>
      {text}
    </span>
  );
}

/** The loops under one line, each a link to its page. */
export function LoopList({ loops }: { loops: readonly FindingRow[] }): JSX.Element {
  const [isWhole, setWhole] = useState(false);
  const shown = isWhole || loops.length === FIRST_LOOPS + 1 ? loops : loops.slice(0, FIRST_LOOPS);
  return (
    <ul class="loops">
      {shown.map((loop) => (
        <li key={findingHref(loop)}>
          <Link class="loop" href={findingHref(loop)}>
            <FindingBadge kind={loop.kind} />
            <span>
              <FindingLine finding={loop} />
              <CallSiteNote callSite={loop.callSite === loop.loop ? '' : loop.callSite} />
            </span>
            <span class="muted">×{loop.maxRepeats}</span>
            <span>{formatMs(loop.totalMs)}</span>
          </Link>
        </li>
      ))}
      {shown.length < loops.length && (
        <li>
          <button type="button" class="table-more" onClick={() => setWhole(true)}>
            Show all {loops.length} loops
          </button>
        </li>
      )}
    </ul>
  );
}
