import type { Sources, ViewName } from '@acme/insights';
import type { JSX } from 'preact';
import { pick, useParameters } from '../state/address.ts';
import { isLive } from '../state/time-range.ts';
import { useApi } from '../state/use-api.ts';
import { FailureBanner, FailureNotice } from './failure.tsx';
import { NoData } from './no-data.tsx';
import { PAGES } from './pages.tsx';

const SCOPE = ['range', 'from', 'to', 'service', 'env', 'host'];

function Skeleton(): JSX.Element {
  return (
    <div class="view skeleton" role="status" aria-label="Loading">
      <div class="card" />
      <div class="card" />
      <div class="card" />
    </div>
  );
}

export function ViewContent<Name extends ViewName>(props: {
  view: Name;
  sources: Sources | undefined;
}): JSX.Element {
  const { view, sources } = props;
  const { View, subject = [], filters = [] } = PAGES[view];
  const parameters = useParameters();
  const isRequest = view === 'request';
  const { data, failure, isStale } = useApi(
    view,
    pick(parameters, [...SCOPE, ...subject, ...filters]),
    isLive(parameters) && !isRequest,
  );

  if (failure && !data) return <FailureNotice failure={failure} />;
  if (!data) return <Skeleton />;
  if (!failure && !isRequest && sources?.sources.length === 0) return <NoData sources={sources} />;
  return (
    <div class="view" aria-busy={isStale}>
      {failure && <FailureBanner failure={failure} />}
      <View data={data} />
    </div>
  );
}
