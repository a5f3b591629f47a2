import { countOf, formatCount, formatMs, formatShare } from '@acme/core/portable';
import type { RequestView, SampledRequest } from '@acme/insights';
import type { JSX } from 'preact';
import { StatusBadge } from '../components/badges.tsx';
import { CopyButton } from '../components/copy-button.tsx';
import { LocationLink } from '../components/location.tsx';
import { Notice } from '../components/notice.tsx';
import { Stat } from '../components/stat.tsx';
import { Waterfall } from '../components/waterfall.tsx';
import { formatDateTime } from '../format/time.ts';
import { useParameters } from '../state/address.ts';
import { locationColumn, textColumn } from '../tables/columns.tsx';
import { SamplesTable } from '../tables/samples-table.tsx';

function Identity({ request }: { request: SampledRequest }): JSX.Element {
  const facts = {
    Started: formatDateTime(request.timeMs),
    Service: request.service,
    Environment: request.env,
    Host: request.host,
  };
  const ids = { 'Request id': request.requestId, 'Trace id': request.traceId };
  return (
    <section class="card identity" aria-label="Request">
      <h2>
        <LocationLink location={request.location} />
        <StatusBadge status={request.status} />
        {request.errorType && <span class="bad">{request.errorType}</span>}
      </h2>
      <dl>
        {Object.entries(facts).map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
        {Object.entries(ids).map(
          ([label, id]) =>
            id && (
              <div key={label}>
                <dt>{label}</dt>
                <dd>
                  <code>{id}</code>
                  <CopyButton text={id} what={label.toLowerCase()} />
                </dd>
              </div>
            ),
        )}
      </dl>
    </section>
  );
}

export function Request({ data: { request, waterfall, namesakes } }: { data: RequestView }): JSX.Element {
  const id = useParameters().get('id');
  if (!request) {
    return (
      <Notice icon="search" title="No sampled request has this id">
        <p>
          <code>{id}</code>
        </p>
        <p>
          Every request is counted, but under load only some are kept whole, and those are the first to be
          removed with age. One that has just ended may take a moment to arrive.
        </p>
      </Notice>
    );
  }
  const { durationMs, dbMs, queryCount } = request;
  const shareOf = (ms: number): string =>
    `${formatShare(durationMs > 0 ? ms / durationMs : null)} of the ${request.kind}`;
  const restMs = Math.max(0, durationMs - dbMs);
  const statements = new Set(waterfall.map((span) => span.fingerprint).filter(Boolean));
  return (
    <>
      <Identity request={request} />
      <dl class="stats">
        <Stat label="Duration" value={formatMs(durationMs)} />
        <Stat label="In the database" value={formatMs(dbMs)} note={shareOf(dbMs)} />
        <Stat label="Elsewhere" value={formatMs(restMs)} note={shareOf(restMs)} />
        <Stat label="Queries" value={formatCount(queryCount)} note={countOf(statements.size, 'statement')} />
      </dl>
      <Waterfall spans={waterfall} />
      {namesakes.length > 0 && (
        <SamplesTable
          id="namesakes"
          title="Others with this id"
          requests={namesakes}
          sort="-started"
          extraColumns={[textColumn('Service', (row) => row.service), locationColumn('Location', 'text')]}
        />
      )}
    </>
  );
}
