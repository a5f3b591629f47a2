import type { Pattern } from '@acme/core';
import type { ConfiguredSubscription, EventPattern, LogTopic, SubscriptionsTo } from '@acme/events';
import type { InfluxConnection } from '@acme/exporter-influxdb';
import type { Rules, Thresholds } from '@acme/processor';
import type { EventSettings } from './events.ts';

export interface InfluxOptions {
  /** Write to this InfluxDB, and not to the embedded store. */
  url?: string | undefined;
  token?: string | undefined;
  org?: string | undefined;
  /** The bucket on 2.x; the database on 1.x and 3. `otel` by default. */
  bucket?: string | undefined;
  /** For 1.x. */
  username?: string | undefined;
  password?: string | undefined;
}

/** What `acme-otel.config.js` and `start()` take. */
export interface Options {
  influx?: InfluxOptions | undefined;
  /** Where the compose stack's InfluxDB is looked for while `influx.url` is unset, or `off`. */
  composeUrl?: string | false | undefined;
  /** The name in the app's `package.json` by default. */
  service?: string | undefined;
  /** `NODE_ENV` by default. */
  env?: string | undefined;
  host?: string | undefined;
  /** The version in the app's `package.json` by default. Dashboards mark each new one. */
  version?: string | undefined;
  disabled?: boolean | undefined;
  /** Also send the spans to this OTLP/HTTP receiver, masked. */
  otlpEndpoint?: string | undefined;
  /** The folder of the embedded store and the spool. */
  directory?: string | undefined;
  /** The rollup window. */
  intervalMs?: number | undefined;
  thresholds?: Partial<Thresholds> | undefined;
  /** Thresholds by location, such as `{ 'GET /export': { slowRequestMs: 5000 } }`. */
  locations?: Readonly<Record<string, Partial<Thresholds>>> | undefined;
  /** Paths, route templates and locations that are not recorded. `*` stands for any text. */
  ignore?: readonly Pattern[] | undefined;
  /** Locations, tables, fingerprints, files, call sites and SQL whose repeats are no N+1. */
  allowRepeats?: readonly Pattern[] | undefined;
  /** Count catalog queries, migrations, `SET` and pings too. */
  housekeeping?: boolean | undefined;
  /** Packages under `node_modules` whose lines count as the app's, such as `@shop/*`. */
  appPackages?: readonly Pattern[] | undefined;
  /** Templates such as `/books/:id`, for requests that no framework names. */
  routes?: readonly string[] | undefined;
  /** Get a plan and index advice for slow queries. */
  explain?: boolean | undefined;
  /** The hosts that get trace headers, such as `*.internal`. All by default. */
  propagateTo?: readonly Pattern[] | undefined;
  /** The most ordinary requests to keep whole in a second. 5 by default; fractions and 0 are allowed. */
  samplesPerSecond?: number | undefined;
  /** No banner. Faults are still told. */
  quiet?: boolean | undefined;
  /** What to log on stderr, for development. */
  log?: LogTopic | `${LogTopic},${string}` | readonly LogTopic[] | false | undefined;
  /** Log SQL with its literals. Stores get masked SQL all the same. */
  logRawSql?: boolean | undefined;
  /** Listeners that run for as long as the monitor does. */
  subscriptions?: readonly ConfiguredSubscription[] | undefined;
}

/** The options, the environment and the config file, checked and merged. */
export interface Settings {
  readonly disabled: boolean;
  readonly service: string;
  readonly env: string;
  readonly host: string;
  readonly version: string;
  /** Of `OTEL_RESOURCE_ATTRIBUTES`. */
  readonly resourceAttributes: Readonly<Record<string, string>>;
  /** The folder of the app's `package.json`. Call sites are relative to it. */
  readonly appRoot: string;
  readonly configFile: string | undefined;
  /** Unset when the embedded store is used. */
  readonly influx: InfluxConnection | undefined;
  /** Gets a copy of the embedded store's points whenever it answers. */
  readonly composeStack: InfluxConnection | undefined;
  readonly directory: string;
  readonly spoolDirectory: string;
  readonly intervalMs: number;
  /** The full URL that spans are posted to. */
  readonly otlpEndpoint: string | undefined;
  /** To match against a package's whole name. */
  readonly appPackages: readonly Pattern[];
  /** Each starts with `/`. */
  readonly routes: readonly string[];
  readonly explain: boolean;
  /** To match against `hostname` and `hostname:port`, in lower case. Unset is all; `OTEL_PROPAGATORS=none` empties it. */
  readonly propagateTo: readonly Pattern[] | undefined;
  readonly samplesPerSecond: number;
  readonly quiet: boolean;
  readonly rules: Rules;
  readonly events: EventSettings;
}

/** Gives the options in `acme-otel.config.js` their types. */
export function defineConfig(options: Options): Options;
/** Gives the options their types, where `subscriptions` names events of the app's own. */
export function defineConfig<const Patterns extends readonly EventPattern[]>(
  options: Omit<Options, 'subscriptions'> & { subscriptions: SubscriptionsTo<Patterns> },
): Options;
export function defineConfig(options: object): object {
  return options;
}
