import { formatCount, printable } from '@acme/core';
import type { Comparison, FindingChange, RouteChange } from '@acme/insights';
import { describeCause, describeChange, describeVerdict, MEASURE_TITLES } from '@acme/insights/portable';
import { findingDetails, findingHeading } from '../report/finding-lines.ts';
import { indent, section, shortSql } from '../report/lines.ts';
import { table } from '../report/table.ts';

function findingLines(finding: FindingChange): string[] {
  const doubt = finding.doubt ? [`Not counted: ${printable(finding.doubt)}.`] : [];
  return [findingHeading(finding, finding.location), ...indent([...findingDetails(finding), ...doubt])];
}

function changeLines(change: RouteChange): string[] {
  const causes = change.causes.flatMap((cause) => [
    shortSql(cause.sql || cause.subject),
    `  ${describeCause(change.measure, cause)}${cause.callSite && `, from ${printable(cause.callSite)}`}`,
  ]);
  return [
    `${printable(change.location)}: ${MEASURE_TITLES[change.measure]} ${describeChange(change)}`,
    ...indent(causes.length > 0 ? causes : ['No query or operation accounts for it.']),
  ];
}

/** The comparison for a terminal, with at most `limit` rows in each list. The verdict is its last line. */
export function comparisonText(comparison: Comparison, limit: number): string {
  const { base, head, newFindings, goneFindings, changes, tooLittleTraffic, leastRequests } = comparison;
  const { title, detail } = describeVerdict(comparison);
  const worse = changes.filter(({ isRegression }) => isRegression);
  const better = changes.filter(({ isRegression }) => !isRegression);
  const sides = Object.entries({ Base: base, Head: head }).map(
    ([role, { name, count }]) => `${role}: ${printable(name)} (${formatCount(count)} requests and job runs)`,
  );
  return [
    sides.join('\n'),
    ...section('New findings', newFindings, limit, (rows) => rows.flatMap(findingLines)),
    ...section('Worse', worse, limit, (rows) => rows.flatMap(changeLines)),
    ...section('Gone findings', goneFindings, limit, (rows) =>
      rows.flatMap((row) => findingLines({ ...row, fix: '' })),
    ),
    ...section('Better', better, limit, (rows) => rows.flatMap(changeLines)),
    ...section(
      `Too little traffic to judge (under ${leastRequests} on a side)`,
      tooLittleTraffic,
      limit,
      (rows) =>
        table(rows, [
          { title: 'route or job', cell: (row) => row.location, isText: true },
          { title: 'base', cell: (row) => formatCount(row.base) },
          { title: 'head', cell: (row) => formatCount(row.head) },
        ]),
    ),
    printable(`${title}. ${detail}`),
  ].join('\n\n');
}
