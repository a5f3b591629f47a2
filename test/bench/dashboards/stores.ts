import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInfluxReader, type InfluxConnection } from '@acme/exporter-influxdb';
import { createSqliteReader } from '@acme/exporter-sqlite';
import type { StoreReader } from '@acme/schema';
import { type Influx, startInflux } from '../../support/influx.ts';
import { queryInflux } from '../../support/influx-http.ts';
import { waitFor } from '../../support/wait-for.ts';
import type { FillOrder } from './fill.ts';

const PATIENCE_MS = 600_000;

/** Reads are timed on data files, where nearly all of a day lies, and not on the write cache. */
export async function startServer(directory: string, bucket: string): Promise<Influx> {
  const influx = await startInflux({
    create: false,
    serverEnv: {
      INFLUXDB_DATA_CACHE_SNAPSHOT_WRITE_COLD_DURATION: '5s',
      INFLUXDB_META_DIR: join(directory, 'meta'),
      INFLUXDB_DATA_DIR: join(directory, 'data'),
      INFLUXDB_DATA_WAL_DIR: join(directory, 'wal'),
    },
  });
  const connection = { ...influx.connection, bucket };
  await queryInflux(connection, `CREATE DATABASE ${bucket}`);
  return { ...influx, connection, database: bucket, query: (influxql) => queryInflux(connection, influxql) };
}

/** Resolves when InfluxDB has emptied its cache and stopped compacting. */
export async function settle(influx: Influx): Promise<void> {
  const isIdle = async (): Promise<boolean> => {
    const rows = await influx.query("SHOW STATS FOR 'tsm1_cache'; SHOW STATS FOR 'tsm1_engine'");
    return rows.flatMap(Object.entries).every(([name, value]) => !/memBytes|Active$/.test(name) || !value);
  };
  await waitFor(isIdle, { timeoutMs: PATIENCE_MS, what: 'InfluxDB to finish compacting' });
}

/** An InfluxDB database and an embedded store that hold the same points. */
export class Stores {
  readonly readers: Record<string, StoreReader>;

  constructor(
    private readonly connection: InfluxConnection,
    private readonly directory: string,
  ) {
    this.readers = {
      InfluxDB: createInfluxReader(connection, { timeoutMs: PATIENCE_MS }),
      embedded: createSqliteReader(directory),
    };
  }

  /** In a process of its own, so that two can be filled side by side. */
  async fill(what: Pick<FillOrder, 'traffic' | 'raw'>): Promise<void> {
    const order: FillOrder = { ...what, connection: this.connection, directory: this.directory };
    const child = fork(new URL('fill.ts', import.meta.url), [JSON.stringify(order)], {
      execArgv: [...process.execArgv, '--max-semi-space-size=128'],
    });
    const [code] = await once(child, 'exit');
    if (code !== 0) throw new Error('The stores could not be filled.');
  }

  close(): void {
    for (const reader of Object.values(this.readers)) reader.close();
  }
}
