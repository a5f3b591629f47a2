import { countOf, formatMs, printable } from '@acme/core';
import { findingKind } from '@acme/findings';
import type { FindingRow } from '@acme/insights';
import type { Problem } from '@acme/insights/portable';
import { indent, shortSql } from './lines.ts';

/** Of one problem. The JSON has them all. */
const MAX_LOOPS = 5;

type Summary = Pick<FindingRow, 'kind' | 'count' | 'maxRepeats' | 'totalMs' | 'identical'>;
type Details = Pick<FindingRow, 'sql' | 'subject' | 'callSite' | 'fix'> &
  Partial<Pick<FindingRow, 'callers' | 'planNote' | 'index'>>;

/** Such as `N+1: GET /authors runs this query up to 41 times (seen 1 time, 82 ms in all)`. */
export function findingHeading(finding: Summary, place: string): string {
  const { title, headline } = findingKind(finding.kind);
  const same = finding.identical ? ', with the same values' : '';
  const seen = `${countOf(finding.count, 'time')}, ${formatMs(finding.totalMs)} in all`;
  return `${title}: ${place && `${printable(place)} `}${headline(finding)}${same} (seen ${seen})`;
}

export function findingDetails({
  sql,
  subject,
  callSite,
  callers = [],
  planNote = '',
  fix,
  index = '',
}: Details): string[] {
  const details: [label: string, text: string][] = [
    ['SQL:  ', shortSql(sql)],
    ['What: ', sql ? '' : subject],
    ['From: ', callSite],
    ...callers.map((caller): [string, string] => ['    ← ', caller]),
    ['Plan: ', planNote],
    ['Fix:  ', index || fix],
  ];
  return details.filter(([, text]) => text).map(([label, text]) => label + printable(text));
}

function loopLines({ findings, totalMs }: Problem, place: string): string[] {
  const [{ loop }] = findings;
  const rest = findings.length - MAX_LOOPS;
  return [
    `${printable(place)} runs ${findings.length} loops under ${printable(loop)} (${formatMs(totalMs)} in all)`,
    ...findings.slice(0, MAX_LOOPS).flatMap((finding, index) => {
      const { callers, callSite, fix } = finding;
      const details = findingDetails({
        ...finding,
        callers:
          callSite === loop
            ? []
            : callers.slice(0, callers.includes(loop) ? callers.indexOf(loop) : undefined),
        fix: fix === findings[index - 1]?.fix ? '' : fix,
      });
      return [`- ${findingHeading(finding, '')}`, ...indent(details)];
    }),
    ...(rest > 0 ? [`… and ${countOf(rest, 'more loop')} (see --json)`] : []),
  ];
}

export function problemLines(problem: Problem, rank: number, namesService: boolean): string[] {
  const [first, ...others] = problem.findings;
  const place = namesService ? `${first.location} of ${first.service}` : first.location;
  const [heading, ...details] =
    others.length > 0 ? loopLines(problem, place) : [findingHeading(first, place), ...findingDetails(first)];
  return [`${rank}. ${heading}`, ...indent(details, `${rank}. `.length)];
}
