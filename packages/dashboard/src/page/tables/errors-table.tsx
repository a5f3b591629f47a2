import { formatCount } from '@acme/core/portable';
import type { ErrorRow } from '@acme/insights';
import type { JSX } from 'preact';
import { CallSiteNote } from '../components/call-site.tsx';
import { Link } from '../components/link.tsx';
import { requestHref, routeHref } from '../state/links.ts';
import { failureColumn, locationColumn } from './columns.tsx';
import { DataTable } from './data-table.tsx';

export function ErrorsTable({ errors }: { errors: ErrorRow[] }): JSX.Element {
  return (
    <DataTable<ErrorRow>
      id="errors"
      title="Errors"
      hint="each opens an example"
      rows={errors}
      sort="-count"
      empty="No errors in this range."
      columns={[
        {
          header: 'Error',
          role: 'main',
          value: (row) => `${row.errorType} ${row.callSite}`,
          cell: (row) => (
            <>
              <Link href={row.requestId ? requestHref(row) : routeHref(row)}>{row.errorType}</Link>
              <CallSiteNote callSite={row.callSite} />
            </>
          ),
        },
        locationColumn('Location', 'text'),
        failureColumn('Count', (row) => row.count, formatCount),
      ]}
    />
  );
}
