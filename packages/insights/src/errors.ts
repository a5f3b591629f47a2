import { NONE, type StoreReader } from '@acme/schema';
import { groupBy } from './group-by.ts';
import { sumOf } from './statistics.ts';
import { locationTags, type ViewQuery } from './view-query.ts';

export interface ErrorRow {
  location: string;
  errorType: string;
  /** The line that threw it, or `''`. */
  callSite: string;
  count: number;
  /** A sampled request that failed this way, or `''`. */
  requestId: string;
}

/** The commonest first. */
export async function loadErrors(reader: StoreReader, query: ViewQuery): Promise<ErrorRow[]> {
  const stored = await reader.rollups({
    measurement: 'errors',
    range: query.range,
    fields: ['count', 'request_id'],
    where: locationTags(query),
    groupBy: ['location', 'error_type', 'code.call_site'],
  });
  const rows = stored.map(({ tags, fields }) => ({
    location: tags.location,
    errorType: tags.error_type,
    callSite: tags['code.call_site'] === NONE ? '' : tags['code.call_site'],
    count: fields.count,
    requestId: fields.request_id,
  }));
  // An unknown line is `none` in format 2, and no tag at all in format 1.
  return groupBy(rows, (row) => [row.location, row.errorType, row.callSite])
    .map((same) => ({
      ...same[0],
      count: sumOf(same, (row) => row.count),
      requestId: same.findLast((row) => row.requestId)?.requestId ?? '',
    }))
    .sort((first, second) => second.count - first.count);
}
