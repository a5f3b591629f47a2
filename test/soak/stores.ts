import { startInflux } from '../support/influx.ts';
import { storedRows } from '../support/stored.ts';
import { tempDirectory } from '../support/temp-directory.ts';

export interface SoakedStore {
  env: Record<string, string>;
  /** The sum of a field, leaving out one location. */
  sum(measurement: 'requests' | 'sql_queries' | 'runtime', field: string, except?: string): Promise<number>;
  /** Runs `action` while the store cannot be written. */
  whileDown(action: () => Promise<void>): Promise<void>;
  stop(): Promise<void>;
}

async function influxdb(): Promise<SoakedStore> {
  const influx = await startInflux({ private: true });
  return {
    env: influx.env,
    async sum(measurement, field, except) {
      const where = except ? `WHERE location != '${except}'` : '';
      return Number((await influx.query(`SELECT sum(${field}) FROM ${measurement} ${where}`))[0]?.sum ?? 0);
    },
    async whileDown(action) {
      await influx.kill();
      await action();
      await influx.restart();
    },
    stop: influx.stop,
  };
}

async function embedded(): Promise<SoakedStore> {
  const directory = tempDirectory('store');
  return {
    env: { ACME_OTEL_DIR: directory },
    async sum(measurement, field, except) {
      const rows = await storedRows({ directory }, measurement);
      return rows
        .filter(({ location }) => !except || location !== except)
        .reduce((sum, row) => sum + Number(row[field] ?? 0), 0);
    },
    // It has no server that could be away.
    whileDown: (action) => action(),
    async stop() {},
  };
}

export const STORES: Record<string, () => Promise<SoakedStore>> = { influxdb, embedded };
