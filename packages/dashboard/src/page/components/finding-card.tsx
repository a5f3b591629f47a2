import { formatMs } from '@acme/core/portable';
import { findingKind } from '@acme/findings';
import type { FindingRow } from '@acme/insights';
import type { JSX } from 'preact';
import { queryHref, requestHref } from '../state/links.ts';
import { FindingBadge } from './badges.tsx';
import { CallSite } from './call-site.tsx';
import { Icon } from './icon.tsx';
import { Link } from './link.tsx';
import { LocationLink } from './location.tsx';
import { SqlBlock } from './sql.tsx';

export function Fix({ finding }: { finding: FindingRow }): JSX.Element {
  return (
    <p class="fix">
      <Icon name="bulb" />
      {finding.fix}
    </p>
  );
}

export function FindingCard({ finding }: { finding: FindingRow }): JSX.Element {
  return (
    <article class="card finding">
      <header>
        <FindingBadge kind={finding.kind} />
        <h2>
          <LocationLink location={finding.location} />
        </h2>
        <span class="muted">{findingKind(finding.kind).caption(finding)}</span>
        <span class="finding-cost">
          <b>{formatMs(finding.totalMs)}</b> in total
        </span>
      </header>
      <SqlBlock sql={finding.sql} />
      <footer>
        <div>
          <CallSite callSite={finding.callSite} />
          <Fix finding={finding} />
        </div>
        <Link class="control" href={queryHref(finding)}>
          Query trend
        </Link>
        {finding.requestId && (
          <Link class="control control-primary" href={requestHref(finding)}>
            Example request <Icon name="right" />
          </Link>
        )}
      </footer>
    </article>
  );
}
