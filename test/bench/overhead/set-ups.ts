import { randomUUID } from 'node:crypto';
import type { Influx } from '../../support/influx.ts';
import { storedCount } from '../../support/stored.ts';
import { tempDirectory } from '../../support/temp-directory.ts';
import { startSink } from './sink.ts';

export interface SetUp {
  preload?: string;
  env?: Record<string, string>;
  bytesSent?(): number;
  /** What has reached the store or sink. */
  delivered?(): Promise<{ requests: number; queries: number }>;
  stop?(): void;
}

export interface Surroundings {
  influx: Influx;
  /** The `dist` folder of another build of ours. */
  secondBuild?: string;
}

async function peer(preload: string, env: (url: string, port: number) => SetUp['env']): Promise<SetUp> {
  const { seen, url, port, stop } = await startSink();
  return { preload, env: env(url, port), bytesSent: () => seen.bytes, delivered: async () => seen, stop };
}

export const stock = (env: SetUp['env'] = {}) => peer('stock.cjs', (url) => ({ SINK_URL: url, ...env }));

/** Traces only, and only to the sink. */
export const ddTrace = () =>
  peer('dd-trace.cjs', (url, port) => ({
    DD_TRACE_AGENT_URL: url,
    DD_AGENT_HOST: '127.0.0.1',
    DD_DOGSTATSD_PORT: String(port),
    DD_INSTRUMENTATION_TELEMETRY_ENABLED: 'false',
    DD_REMOTE_CONFIGURATION_ENABLED: 'false',
    DD_CRASHTRACKING_ENABLED: 'false',
    DD_RUNTIME_METRICS_ENABLED: 'false',
    DD_TRACE_STARTUP_LOGS: 'false',
  }));

export const embedded = (directory: string): SetUp => ({
  preload: 'ours.cjs',
  env: { ACME_OTEL_DIR: directory },
  delivered: async () => ({
    requests: await storedCount({ directory }, 'requests'),
    queries: await storedCount({ directory }, 'sql_queries'),
  }),
});

async function toInflux(influx: Influx, env: SetUp['env'] = {}): Promise<SetUp> {
  const { seen, url, stop } = await startSink(influx.url);
  const service = randomUUID();
  const count = async (measurement: string) =>
    Number(
      (await influx.query(`SELECT sum(count) FROM ${measurement} WHERE service = '${service}'`))[0]?.sum ?? 0,
    );
  return {
    preload: 'ours.cjs',
    env: {
      ...influx.env,
      ...env,
      INFLUX_URL: url,
      OTEL_SERVICE_NAME: service,
      ACME_OTEL_DIR: tempDirectory('bench'),
    },
    bytesSent: () => seen.bytes,
    delivered: async () => ({ requests: await count('requests'), queries: await count('sql_queries') }),
    stop,
  };
}

export const SET_UPS = {
  bare: async () => ({}),
  floor: async () => ({ preload: 'floor.cjs' }),
  'ours, InfluxDB': ({ influx }) => toInflux(influx),
  'second build, InfluxDB': ({ influx, secondBuild = '' }) => toInflux(influx, { BUILD: secondBuild }),
  'ours, embedded': async () => embedded(tempDirectory('bench')),
  'stock OpenTelemetry': () => stock(),
  // Ours makes none either, so this one records the same work.
  'stock, no connect spans': () => stock({ NO_CONNECT_SPANS: '1' }),
  'dd-trace': ddTrace,
} satisfies Record<string, (surroundings: Surroundings) => Promise<SetUp>>;

export type SetUpName = keyof typeof SET_UPS;

export const OURS = ['ours, InfluxDB', 'ours, embedded'] as const;
export const SECOND_BUILD = 'second build, InfluxDB';
export const STOCK = 'stock OpenTelemetry';

export const withSecondBuild = (names: readonly SetUpName[], { secondBuild }: Surroundings): SetUpName[] =>
  secondBuild ? [...names, SECOND_BUILD] : [...names];
