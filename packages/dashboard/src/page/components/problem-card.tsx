import { formatMs } from '@acme/core/portable';
import { findingKind } from '@acme/findings';
import type { Problem } from '@acme/insights/portable';
import type { JSX } from 'preact';
import { findingHref, requestHref } from '../state/links.ts';
import { FindingBadge } from './badges.tsx';
import { CallSite } from './call-site.tsx';
import { IdenticalBadge, LoopList } from './finding-parts.tsx';
import { Fix } from './fix.tsx';
import { Icon } from './icon.tsx';
import { Link } from './link.tsx';
import { LocationLink } from './location.tsx';
import { SqlBlock } from './sql.tsx';

export function ProblemCard({
  problem,
  namesService,
}: {
  problem: Problem;
  namesService: boolean;
}): JSX.Element {
  const { findings, totalMs } = problem;
  const [first] = findings;
  const isGroup = findings.length > 1;
  return (
    <article class="card finding">
      <header>
        <FindingBadge kind={first.kind} />
        <h2>
          <LocationLink location={first.location} />
        </h2>
        {namesService && <span class="muted">{first.service}</span>}
        <span class="muted">
          {isGroup ? `${findings.length} loops under one line` : findingKind(first.kind).caption(first)}
        </span>
        <IdenticalBadge identical={findings.every(({ identical }) => identical)} />
        <span class="finding-cost">
          <b>{formatMs(totalMs)}</b> in total
        </span>
      </header>
      {isGroup && <LoopList loops={findings} />}
      {!isGroup && first.sql && <SqlBlock sql={first.sql} isBrief />}
      {!isGroup && !first.sql && first.subject && <code class="sql-block">{first.subject}</code>}
      <footer>
        <div>
          <CallSite callSite={isGroup ? first.loop : first.callSite} />
          <Fix finding={first} />
        </div>
        {first.requestId && (
          <Link class="control" href={requestHref(first)}>
            Example request
          </Link>
        )}
        <Link class="control control-primary" href={findingHref(first)}>
          Details <Icon name="right" />
        </Link>
      </footer>
    </article>
  );
}
