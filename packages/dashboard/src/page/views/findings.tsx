import { countOf, formatMs } from '@acme/core/portable';
import { FINDING_KINDS, findingKind } from '@acme/findings';
import type { FindingsView } from '@acme/insights';
import type { JSX } from 'preact';
import { TimeChart } from '../charts/time-chart.tsx';
import { FindingCard } from '../components/finding-card.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { matchesSearch, SearchBox } from '../components/search-box.tsx';
import { SelectFilter } from '../components/select-filter.tsx';
import { hrefTo, useParameters } from '../state/address.ts';

const MAX_CARDS = 100;

export function Findings({ data }: { data: FindingsView }): JSX.Element {
  const parameters = useParameters();
  const isChosen = (kind: string): boolean => kind === (parameters.get('kind') ?? kind);
  const findings = data.findings.filter(
    ({ kind, sql, location, callSite }) =>
      isChosen(kind) && matchesSearch(`${sql} ${location} ${callSite}`, parameters.get('search') ?? ''),
  );
  const costMs = findings.reduce((sum, finding) => sum + finding.totalMs, 0);
  return (
    <>
      {data.findings.length > 0 && (
        <TimeChart
          title="Time lost"
          hint={`every ${formatMs(data.timeline.stepMs)}`}
          axis={data}
          format={formatMs}
          stacked
          series={FINDING_KINDS.filter(({ kind }) => isChosen(kind)).map(({ kind, color, title }) => ({
            label: title,
            color,
            values: data.costMs[kind] ?? [],
          }))}
        />
      )}
      <div class="list-header">
        <p class="muted">
          {countOf(findings.length, 'finding')}, costing {formatMs(costMs)}
          {findings.length > MAX_CARDS &&
            `. These are the ${MAX_CARDS} that cost most: search for the others.`}
        </p>
        <div class="tools">
          {(parameters.has('location') || parameters.has('fingerprint')) && (
            <Link class="control" href={hrefTo('findings')}>
              Show all findings
            </Link>
          )}
          <SelectFilter
            parameter="kind"
            label="Kind"
            all="All kinds"
            values={FINDING_KINDS.map(({ kind }) => kind)}
            nameOf={(kind) => findingKind(kind)?.title ?? kind}
          />
          <SearchBox parameter="search" label="Search findings" />
        </div>
      </div>
      {findings.slice(0, MAX_CARDS).map((finding) => (
        <FindingCard key={`${finding.kind} ${finding.fingerprint} ${finding.location}`} finding={finding} />
      ))}
      {findings.length === 0 && (
        <Notice icon="check" title="No findings">
          <p>No N+1 and no slow query in this range matches the filters.</p>
        </Notice>
      )}
    </>
  );
}
