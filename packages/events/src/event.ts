import type { FindingKind } from '@acme/findings';
import type { NormalizedSql, StatementKind } from '@acme/sql';

export interface RequestStartPayload {
  method: string;
  /** As the client sent it, without the query string. The formatters leave it out. */
  path: string | undefined;
}

/** The database's share of a request or job. Queries that overlap count once in `dbMs`. */
export interface DatabaseTotals {
  dbMs: number;
  queryCount: number;
}

export interface RequestPayload extends RequestStartPayload, DatabaseTotals {
  /** The template, such as `/books/:id`. */
  route: string | undefined;
  /** Missing when the client left first. */
  status: number | undefined;
  aborted: boolean;
  /** An event stream or an upgrade. */
  stream: boolean;
  /** Left out of the stores, as by the `ignore` setting. Its totals are then 0. */
  ignored: boolean;
  viewMs: number;
}

export interface JobPayload extends DatabaseTotals {
  job: string;
  queue: string;
}

export interface SqlPayload extends NormalizedSql {
  /** The text as the driver got it. Only for a subscription with `rawSql: true`. */
  rawSql?: string;
  /** The bound values, as a list or by name. Only for a subscription with `rawSql: true`. */
  values?: unknown;
  kind: StatementKind;
  /** Work of a driver or ORM: catalog reads, migrations, settings, pings. */
  housekeeping: boolean;
  rows: number;
  /** `file:line` */
  callSite: string | undefined;
}

export interface CachePayload {
  /** Such as `GET`. Never the key. */
  command: string;
  /** Missing for a command that is neither a hit nor a miss. */
  hit: boolean | undefined;
}

export interface HttpPayload {
  method: string;
  /** With the port, where that is not 80 or 443. */
  host: string;
  status: number | undefined;
}

export interface ViewPayload {
  template: string;
}

/** A finding with no query has `sql: ''`, and a `subject`. */
export interface FindingPayload extends NormalizedSql {
  kind: FindingKind;
  /** Such as `GET api.example.com`. */
  subject?: string;
  repeats: number;
  /** The time waited for it. Where findings of a request overlap, they share that time. */
  totalMs: number;
  callSite: string | undefined;
  /** `file:line`, outwards from the call site. */
  callers: readonly string[];
  /** All its runs had the same values. */
  identical: boolean;
}

/** The payload of each event. Add your own events to it with `declare module '@acme/otel-register/api'`. */
export interface EventPayloads {
  'request.start': RequestStartPayload;
  request: RequestPayload;
  job: JobPayload;
  sql: SqlPayload;
  cache: CachePayload;
  http: HttpPayload;
  view: ViewPayload;
  finding: FindingPayload;
}

export const BUILT_IN_NAMES = [
  'request.start',
  'request',
  'job',
  'sql',
  'cache',
  'http',
  'view',
  'finding',
] as const;

export type BuiltInName = (typeof BUILT_IN_NAMES)[number];

/** Something that happened, as a listener gets it. */
export interface MonitorEvent<Payload = Record<string, unknown>, Name extends string = string> {
  readonly name: Name;
  /** 16 hex characters: the id of its span. */
  readonly id: string;
  /** The `id` of the block, request or job around it. */
  readonly parentId: string | undefined;
  /** Epoch milliseconds, with a fraction. */
  readonly start: number;
  readonly end: number;
  readonly durationMs: number;
  readonly payload: Payload;
  /** What was thrown. Its message may hold values. */
  readonly error: unknown;
  /** The class and code of the error, such as `DatabaseError:23505`. Set whenever it failed. */
  readonly errorType: string | undefined;
  /** The id of the request or job. */
  readonly requestId: string | undefined;
  /** `GET /books/:id`, a job's name, `unmatched` or `background`. */
  readonly location: string;
  /** Innermost first, each as `file:line:column in function`. Only for a subscription that asks for it. */
  readonly stack?: readonly string[];
}

export type AnyEvent = MonitorEvent<object>;

/** An exact name, or a RegExp that names are tested against. */
export type EventPattern = string | RegExp;

/** The events that a pattern brings. */
export type EventOf<Pattern extends EventPattern> = Pattern extends keyof EventPayloads
  ? MonitorEvent<EventPayloads[Pattern], Pattern>
  : MonitorEvent;

/** Narrows an event, as from a RegExp subscription, to the type that goes with a name. */
export function isEvent<Name extends keyof EventPayloads>(
  event: AnyEvent,
  name: Name,
): event is MonitorEvent<EventPayloads[Name], Name> {
  return event.name === name;
}
