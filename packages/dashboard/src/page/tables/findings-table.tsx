import { formatCount } from '@acme/core/portable';
import { findingKind } from '@acme/findings';
import type { FindingRow } from '@acme/insights';
import type { JSX } from 'preact';
import { FindingBadge } from '../components/badges.tsx';
import { Link } from '../components/link.tsx';
import { SqlLine } from '../components/sql.tsx';
import { hrefTo } from '../state/address.ts';
import { findingHref } from '../state/links.ts';
import { locationColumn, numberColumn, totalTimeColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

const TOP = 5;

export function FindingsTable({ findings }: { findings: FindingRow[] }): JSX.Element {
  const top = findings.slice(0, TOP);
  return (
    <DataTable<FindingRow>
      id="findings"
      title="Top findings"
      hint="by the time they cost"
      rows={top}
      sort="-total-time"
      empty="No N+1s and no slow queries in this range."
      actions={
        <Link class="text-link" href={hrefTo('findings')}>
          All findings
        </Link>
      }
      columns={[
        {
          header: 'Finding',
          role: 'main',
          value: (row) => row.sql,
          cell: (row) => (
            <Link class="finding-link" href={findingHref(row)}>
              <FindingBadge kind={row.kind} />
              <span>
                <SqlLine sql={row.sql} />
                {row.callSite && <code class="cell-note">{row.callSite}</code>}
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
