import { formatMs, formatNumber } from '@acme/core/portable';
import { findingKind } from '@acme/findings';
import type { FindingRow, FindingView } from '@acme/insights';
import type { JSX } from 'preact';
import { TimeChart } from '../charts/time-chart.tsx';
import { FindingBadge } from '../components/badges.tsx';
import { CallSite } from '../components/call-site.tsx';
import { Card } from '../components/card.tsx';
import { CopyButton } from '../components/copy-button.tsx';
import { ExampleRequest } from '../components/example-request.tsx';
import { IdenticalBadge, LoopList } from '../components/finding-parts.tsx';
import { Fix } from '../components/fix.tsx';
import { Icon } from '../components/icon.tsx';
import { Link } from '../components/link.tsx';
import { LocationLink } from '../components/location.tsx';
import { Notice } from '../components/notice.tsx';
import { PlanTree } from '../components/plan-tree.tsx';
import { SqlCard } from '../components/sql.tsx';
import { formatDateTime } from '../format/time.ts';
import { queryHref, requestHref } from '../state/links.ts';

function Summary({ finding }: { finding: FindingRow }): JSX.Element {
  const facts = {
    Service: finding.service,
    'First seen': formatDateTime(Date.parse(finding.firstSeen)),
    'Last seen': formatDateTime(Date.parse(finding.lastSeen)),
  };
  return (
    <section class="card finding" aria-label="Summary">
      <header>
        <FindingBadge kind={finding.kind} />
        <h2>
          <LocationLink location={finding.location} />
        </h2>
        <span class="muted">{findingKind(finding.kind).caption(finding)}</span>
        <IdenticalBadge identical={finding.identical} />
        <span class="finding-cost">
          <b>{formatMs(finding.totalMs)}</b> in total
        </span>
      </header>
      {!finding.sql && finding.subject && <code class="sql-block">{finding.subject}</code>}
      <footer>
        <div>
          <p class="finding-facts">
            {Object.entries(facts).map(([label, value]) => (
              <span key={label}>
                {label} <b>{value}</b>
              </span>
            ))}
          </p>
        </div>
        {finding.sql && (
          <Link class="control" href={queryHref(finding)}>
            Query trend
          </Link>
        )}
        {finding.requestId && (
          <Link class="control control-primary" href={requestHref(finding)}>
            Example request <Icon name="right" />
          </Link>
        )}
      </footer>
    </section>
  );
}

function Advice({ finding }: { finding: FindingRow }): JSX.Element {
  const { planNote, index, fix } = finding;
  return (
    <Card title="Fix">
      <div class="card-body">
        {planNote && <p>{planNote}</p>}
        <Fix finding={finding}>
          <CopyButton text={index || fix} what={index ? 'index' : 'fix'} />
        </Fix>
      </div>
    </Card>
  );
}

function Callers({ finding: { callSite, callers, loop } }: { finding: FindingRow }): JSX.Element {
  return (
    <Card title="Code" hint={callers.length > 0 ? 'the line, then its callers' : undefined}>
      <div class="card-body">
        {callSite ? (
          <ol class="callers">
            {[callSite, ...callers].map((line, index) => (
              <li key={index}>
                <CallSite callSite={line} />
                {line === loop && <span class="badge">Loop</span>}
              </li>
            ))}
          </ol>
        ) : (
          <p class="muted">Its line is not known.</p>
        )}
      </div>
    </Card>
  );
}

export function Finding({ data }: { data: FindingView }): JSX.Element {
  const { finding, siblings, charts } = data;
  if (!finding) {
    return (
      <Notice icon="check" title="This finding was not seen in this range">
        <p>It may be fixed. To see it, choose a longer range, or clear the filters.</p>
      </Notice>
    );
  }
  const { color, totals } = findingKind(finding.kind);
  const trend = { axis: data, hint: `every ${formatMs(data.timeline.stepMs)}`, stacked: true };
  return (
    <>
      <Summary finding={finding} />
      <Advice finding={finding} />
      <Callers finding={finding} />
      {finding.sql && <SqlCard sql={finding.sql} />}
      {finding.plan && (
        <Card title="Plan" hint="each step feeds the one above it">
          <div class="card-body">
            <PlanTree plan={finding.plan} />
          </div>
        </Card>
      )}
      {siblings.length > 0 && (
        <Card title="Other loops under the same line" hint="one change may fix them all">
          <div class="card-body">
            <CallSite callSite={finding.loop} />
            <LoopList loops={siblings} />
          </div>
        </Card>
      )}
      <div class="columns">
        <TimeChart
          {...trend}
          title="Time lost"
          format={formatMs}
          series={[{ label: totals.time.title, color, values: charts.costMs }]}
        />
        <TimeChart
          {...trend}
          title="Times seen"
          format={formatNumber}
          series={[{ label: totals.count.title, color: 'accent-bar', values: charts.count }]}
        />
      </div>
      {finding.requestId && <ExampleRequest finding={finding} />}
    </>
  );
}
