import type { TimeRange } from '@acme/schema';

/** What a view is asked for. A filter that is left out matches everything. */
export interface ViewQuery {
  readonly range: TimeRange;
  /** Charts begin where the data does, if that is later than the range. */
  readonly fitCharts?: boolean;
  readonly service?: string | undefined;
  readonly env?: string | undefined;
  readonly host?: string | undefined;
  /** A route with its method, or a job's name. Lists of rows take several too. */
  readonly location?: string | readonly string[] | undefined;
  readonly fingerprint?: string | undefined;
  /** A kind of finding. */
  readonly kind?: string | undefined;
  /** The versions to compare. */
  readonly base?: string | undefined;
  readonly head?: string | undefined;
  /** An SQL operation, such as `SELECT`. */
  readonly operation?: string | undefined;
  readonly table?: string | undefined;
  readonly requestId?: string | undefined;
  /** When the request began, if that is known. */
  readonly atMs?: number | undefined;
  /** The rollup window that the settings name. A longer one that shows in the data wins. */
  readonly intervalMs?: number | undefined;
}

type SourceTags = Pick<ViewQuery, 'service' | 'env' | 'host'>;

export function sourceTags({ service, env, host }: ViewQuery): SourceTags {
  return { service, env, host };
}

export function locationTags(query: ViewQuery): SourceTags & Pick<ViewQuery, 'location'> {
  return { ...sourceTags(query), location: query.location };
}
