import { COMMON_TAGS } from '@acme/schema';

export const TITLES = {
  overview: 'Overview',
  route: 'Route',
  queries: 'Queries',
  findings: 'Findings',
  request: 'Request',
  jobs: 'Jobs and operations',
  runtime: 'Runtime',
  finding: 'Finding',
} as const;

export type View = keyof typeof TITLES;

/** A finding's page is opened from its row only. */
export const NAVIGATION = Object.entries(TITLES).filter(([view]) => view !== 'finding');

export interface Link {
  readonly title: string;
  readonly url: string;
}

const MINUTE_MS = 60_000;
const SAME_RANGE = `\${__url_time_range}`;

export function uidOf(view: string): string {
  return `acme-otel-${view}`;
}

/** The address of a view with the present choice of service, env and host. */
export function urlOf(view: string, ...parameters: string[]): string {
  const source = COMMON_TAGS.map((tag) => `\${${tag}:queryparam}`);
  return `/d/${uidOf(view)}?${[...parameters, ...source].join('&')}`;
}

/** The text that a column shows in the clicked row. Grafana's default encoding lets `&` and `#` by. */
function cell(column: string): string {
  return `\${__data.fields${/^\w+$/.test(column) ? `.${column}` : `["${column}"]`}:percentencode}`;
}

function fromRow(variable: string, column = variable): string {
  return `var-${variable}=${cell(column)}`;
}

function aroundRow(eachSideMs: number): string {
  return `time=\${__value.time}&time.window=${2 * eachSideMs}`;
}

function routeLink(range: string): Link {
  return { title: 'Open this route or job', url: urlOf('route', fromRow('location'), range) };
}

function queryLink(range: string): Link {
  return { title: 'Open this query', url: urlOf('queries', fromRow('fingerprint'), range) };
}

function operationLink(range: string): Link {
  return {
    title: 'Open this operation',
    url: urlOf('jobs', fromRow('location'), fromRow('operation'), range),
  };
}

function requestLink(range: string): Link {
  return { title: 'Open this request', url: urlOf('request', fromRow('request_id'), range) };
}

export const TO_ROUTE = routeLink(SAME_RANGE);
export const TO_QUERY = queryLink(SAME_RANGE);
export const TO_OPERATION = operationLink(SAME_RANGE);

/** From a sampled span, whose time is the start of its request. */
export const TO_SAMPLED_REQUEST = requestLink(aroundRow(5000));

/**
 * From a finding or an error, whose time is off the request's by up to a rollup window plus its duration.
 * Grafana links every row of a column, so `viewColumn` sends a row with no example to its route. That row has
 * no time either, and keeps the range.
 */
export function exampleLink(viewColumn: string): Link {
  const id = `var-request_id=\${__value.raw:percentencode}`;
  const url = urlOf(cell(viewColumn), id, fromRow('location'), SAME_RANGE, aroundRow(10 * MINUTE_MS));
  return { title: 'Open this request, or else its route', url };
}

/** Takes the names of the columns that hold each part. */
export function findingLink(columns: Record<'kind' | 'fingerprint' | 'loop', string>): Link {
  const parts = Object.entries(columns).map(([variable, column]) => fromRow(variable, column));
  return { title: 'Open this finding', url: urlOf('finding', fromRow('location'), ...parts, SAME_RANGE) };
}

/** From the Request view, whose own range is too short to hold a rollup. */
export const TO_ROUTE_AT_THE_TIME = routeLink(aroundRow(30 * MINUTE_MS));
export const TO_QUERY_AT_THE_TIME = queryLink(aroundRow(30 * MINUTE_MS));
export const TO_OPERATION_AT_THE_TIME = operationLink(aroundRow(30 * MINUTE_MS));
