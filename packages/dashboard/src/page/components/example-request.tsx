import type { FindingRow } from '@acme/insights';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useApi } from '../state/use-api.ts';
import { Waterfall } from './waterfall.tsx';

/** The waterfall of a request that shows the finding. It stays the same one while the page refreshes. */
export function ExampleRequest({ finding }: { finding: FindingRow }): JSX.Element | null {
  const { requestId: id, location, lastSeen: to } = finding;
  const [parameters] = useState(() => new URLSearchParams({ id, location, to }));
  const { data } = useApi('request', parameters, false);
  return data?.request ? (
    <Waterfall title="One request that shows it" spans={data.waterfall} isFolded />
  ) : null;
}
