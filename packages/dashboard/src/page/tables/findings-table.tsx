import { formatCount } from '@acme/core/portable';
import { findingKind } from '@acme/findings';
import type { FindingRow } from '@acme/insights';
import { groupProblems, type Problem } from '@acme/insights/portable';
import type { JSX } from 'preact';
import { FindingBadge } from '../components/badges.tsx';
import { CallSiteNote } from '../components/call-site.tsx';
import { FindingLine } from '../components/finding-parts.tsx';
import { Link } from '../components/link.tsx';
import { hrefTo } from '../state/address.ts';
import { findingHref } from '../state/links.ts';
import { locationColumn, numberColumn, totalTimeColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

const TOP = 8;

/** A problem's costliest finding, with the cost of all. */
type Row = FindingRow & Problem;

export function FindingsTable({ findings }: { findings: FindingRow[] }): JSX.Element {
  const top = groupProblems(findings)
    .slice(0, TOP)
    .map((problem): Row => ({ ...problem.findings[0], ...problem }));
  return (
    <DataTable<Row>
      id="findings"
      title="Top findings"
      hint="by the time they cost"
      rows={top}
      sort="-total-time"
      empty="No findings in this range."
      actions={
        <Link class="text-link" href={hrefTo('findings')}>
          All findings
        </Link>
      }
      columns={[
        {
          header: 'Finding',
          role: 'main',
          value: (row) => row.sql || row.subject,
          cell: (row) => (
            <Link class="finding-link" href={findingHref(row)}>
              <FindingBadge kind={row.kind} />
              <span>
                <FindingLine finding={row} />
                <CallSiteNote
                  callSite={
                    row.findings.length > 1 ? `${row.loop} (${row.findings.length} loops)` : row.callSite
                  }
                />
              </span>
            </Link>
          ),
        },
        locationColumn('Location', 'text'),
        numberColumn(
          'Repeats',
          (row) => (findingKind(row.kind).isRepeat ? row.maxRepeats : null),
          (repeats) => (repeats === null ? '–' : `×${repeats}`),
          'detail',
        ),
        numberColumn('Seen', (row) => row.count, formatCount, 'detail'),
        totalTimeColumn(top),
      ]}
    />
  );
}
