import type { StoreReader } from '@acme/schema';
import { locationTags, type ViewQuery } from './view-query.ts';

export interface ErrorRow {
  location: string;
  errorType: string;
  count: number;
  /** A sampled request that failed this way, or `''`. */
  requestId: string;
}

export async function loadErrors(reader: StoreReader, query: ViewQuery): Promise<ErrorRow[]> {
  const rows = await reader.rollups({
    measurement: 'errors',
    range: query.range,
    fields: ['count', 'request_id'],
    where: locationTags(query),
    groupBy: ['location', 'error_type'],
  });
  return rows
    .map(({ tags, fields }) => ({
      location: tags.location,
      errorType: tags.error_type,
      count: fields.count,
      requestId: fields.request_id,
    }))
    .sort((first, second) => second.count - first.count);
}
