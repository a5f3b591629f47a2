import type { SampleQuery, SampleRow, StoreReader } from '@acme/schema';
import { locationTags, type ViewQuery } from './view-query.ts';

const LIST_LENGTH = 10;

/** One sampled request or job. */
export interface SampledRequest {
  requestId: string;
  traceId: string;
  kind: string;
  location: string;
  timeMs: number;
  durationMs: number;
  status: string;
  errorType: string;
  dbMs: number;
  queryCount: number;
  service: string;
  env: string;
  host: string;
}

export function toSampledRequest(root: SampleRow): SampledRequest {
  return {
    requestId: root.request_id,
    traceId: root.trace_id,
    kind: root.kind,
    location: root.location,
    timeMs: root.timeMs,
    durationMs: root.duration_ms,
    status: root.status,
    errorType: root.error_type,
    dbMs: root.db_ms,
    queryCount: root.query_count,
    service: root.service,
    env: root.env,
    host: root.host,
  };
}

export async function loadSampledRequests(
  reader: StoreReader,
  query: ViewQuery,
  order: SampleQuery['order'],
): Promise<SampledRequest[]> {
  const roots = await reader.samples({
    range: query.range,
    where: { ...locationTags(query), kind: ['request', 'job'] },
    order,
    limit: LIST_LENGTH,
  });
  return roots.map(toSampledRequest);
}
