import { countOf, formatCount, formatMs } from '@acme/core/portable';
import { FINDING_KINDS, findingKind } from '@acme/findings';
import type { FindingsView } from '@acme/insights';
import { groupProblems } from '@acme/insights/portable';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { TimeChart } from '../charts/time-chart.tsx';
import { Link } from '../components/link.tsx';
import { Notice } from '../components/notice.tsx';
import { ProblemCard } from '../components/problem-card.tsx';
import { matchesSearch, SearchBox } from '../components/search-box.tsx';
import { SelectFilter } from '../components/select-filter.tsx';
import { hrefTo, useParameters } from '../state/address.ts';
import { findingHref } from '../state/links.ts';

const MORE_CARDS = 30;
/** By a kind's place in the list: its own colour says only how bad it is, and kinds share those. */
const KIND_COLORS = ['red', 'amber', 'accent-bar', 'blue', 'teal', 'grey'];

export function Findings({ data }: { data: FindingsView }): JSX.Element {
  const parameters = useParameters();
  const isChosen = (kind: string): boolean => kind === (parameters.get('kind') ?? kind);
  const findings = data.findings.filter(
    ({ kind, sql, subject, location, callSite, callers }) =>
      isChosen(kind) &&
      matchesSearch([sql, subject, location, callSite, ...callers].join(' '), parameters.get('search') ?? ''),
  );
  const problems = groupProblems(findings);
  const namesService = new Set(data.findings.map(({ service }) => service)).size > 1;
  const [limit, setLimit] = useState(MORE_CARDS);
  const kinds = FINDING_KINDS.map((kind, index) => ({ ...kind, color: KIND_COLORS[index] ?? kind.color }));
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
          series={kinds
            .filter(({ kind }) => isChosen(kind) && data.costMs[kind]?.some(Boolean))
            .map(({ kind, color, title }) => ({
              label: title,
              color,
              values: data.costMs[kind] ?? [],
            }))}
        />
      )}
      <div class="list-header">
        <p class="muted">
          {countOf(findings.length, 'finding')}
          {problems.length < findings.length && ` in ${countOf(problems.length, 'problem')}`}, costing{' '}
          {formatMs(costMs)}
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
      {problems.slice(0, limit).map((problem) => (
        <ProblemCard key={findingHref(problem.findings[0])} problem={problem} namesService={namesService} />
      ))}
      {problems.length > limit && (
        <button type="button" class="card table-more" onClick={() => setLimit(limit + MORE_CARDS)}>
          Show more of {formatCount(problems.length)}
        </button>
      )}
      {findings.length === 0 && (
        <Notice icon="check" title="No findings">
          <p>Nothing that was found in this range matches the filters.</p>
        </Notice>
      )}
    </>
  );
}
