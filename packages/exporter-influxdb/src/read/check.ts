import type { InfluxConnection } from '../server/connection.ts';
import { Server } from '../server/server.ts';

const CHECK_TIMEOUT_MS = 5000;

/** Describes the server after trying to write and read, changing nothing. Rejects with a `StoreError`. */
export async function checkInflux(connection: InfluxConnection): Promise<string> {
  const server = new Server(connection, { timeoutMs: CHECK_TIMEOUT_MS, background: false });
  try {
    const { generation, version } = await server.identify();
    // Any write to InfluxDB 3 may create the database.
    const exists = generation === 3 ? await server.hasDatabase() : await server.tryWriting();
    if (exists) await server.query({ text: 'SELECT "format" FROM "starts" WHERE time > now() - 1m LIMIT 1' });
    const name = version ? `InfluxDB ${version}` : 'InfluxDB';
    const place = `${generation === 2 ? 'bucket' : 'database'} ${connection.bucket}`;
    return `${name} at ${connection.url}, ${place}${exists ? '' : ' (created at the first write)'}`;
  } finally {
    server.transport.close();
  }
}
