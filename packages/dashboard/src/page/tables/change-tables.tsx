import { formatCount } from '@acme/core/portable';
import type { Cause, FindingChange, RouteChange } from '@acme/insights';
import { describeCause, describeChange, MEASURE_TITLES } from '@acme/insights/portable';
import type { JSX } from 'preact';
import { FindingBadge } from '../components/badges.tsx';
import { CallSiteNote } from '../components/call-site.tsx';
import { FindingLine } from '../components/finding-parts.tsx';
import { Link } from '../components/link.tsx';
import { SqlLine } from '../components/sql.tsx';
import { findingHref, queryHref } from '../state/links.ts';
import { locationColumn, numberColumn, textColumn, totalTimeColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

interface Titled {
  id: string;
  title: string;
}

export function FindingChangesTable({
  findings,
  ...table
}: Titled & { findings: FindingChange[] }): JSX.Element | null {
  if (findings.length === 0) return null;
  return (
    <DataTable<FindingChange>
      {...table}
      rows={findings}
      sort=""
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
                <CallSiteNote callSite={row.callSite} />
                {row.doubt && <span class="doubt">Not counted: {row.doubt}.</span>}
              </span>
            </Link>
          ),
        },
        locationColumn('Location', 'text'),
        numberColumn('Seen', (row) => row.count, formatCount, 'detail'),
        totalTimeColumn(findings),
      ]}
    />
  );
}

function CauseLine({ change, cause }: { change: RouteChange; cause: Cause }): JSX.Element {
  return (
    <div class="cause">
      {cause.fingerprint ? (
        <Link href={queryHref(cause)}>
          <SqlLine sql={cause.sql} />
        </Link>
      ) : (
        <span class="sql-line">{cause.subject}</span>
      )}
      <CallSiteNote callSite={cause.callSite} />
      <span class="doubt">{describeCause(change.measure, cause)}</span>
    </div>
  );
}

export function RouteChangesTable({
  changes,
  ...table
}: Titled & { changes: RouteChange[] }): JSX.Element | null {
  if (changes.length === 0) return null;
  return (
    <DataTable<RouteChange>
      {...table}
      rows={changes}
      sort=""
      columns={[
        locationColumn('Route or job', 'text'),
        textColumn('Measure', (row) => MEASURE_TITLES[row.measure]),
        {
          header: 'Change',
          role: 'number',
          value: (row) => (row.base > 0 ? row.head / row.base : Number.MAX_VALUE),
          cell: (row) => <b class={row.isRegression ? 'bad' : 'good'}>{describeChange(row)}</b>,
        },
        {
          header: 'What accounts for it',
          role: 'main',
          value: ({ causes: [cause] }) => cause?.sql || cause?.subject || '',
          cell: (row) =>
            row.causes.length > 0 ? (
              row.causes.map((cause, index) => <CauseLine key={index} change={row} cause={cause} />)
            ) : (
              <span class="muted">No query or operation</span>
            ),
        },
      ]}
    />
  );
}
