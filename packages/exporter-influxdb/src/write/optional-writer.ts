import { after, type Cancel, type Point, type StoreWriter, type Warn } from '@acme/schema';
import { type Batch, Batcher, linesOf } from '../protocol/batch.ts';
import type { InfluxConnection } from '../server/connection.ts';
import { isListening } from '../server/is-listening.ts';
import { Server } from '../server/server.ts';
import { Delivery } from './delivery.ts';
import { holdUntil } from './hold-until.ts';

const GATHER_MS = 10;
const TIMEOUT_MS = 5000;
const MAX_WAITING_POINTS = 30_000;
/** The embedded store has every point, so an exit does not wait long for the copy. */
const MAX_FLUSH_MS = 1000;

/**
 * Copies points to an InfluxDB that may not be there, such as the compose stack. It writes only while
 * that server answers and has the bucket, and never spools, complains or creates a database.
 */
export function createOptionalInfluxWriter({
  connection,
}: {
  connection: InfluxConnection;
  warn?: Warn;
}): StoreWriter {
  const server = new Server(connection, { timeoutMs: TIMEOUT_MS, background: true });
  // Not encoded until the server has answered, since most of the time there is none.
  const waiting: (readonly Point[])[] = [];
  let waitingPoints = 0;
  let wasThere = false;
  let sending = Promise.resolve();
  let cancelGathering: Cancel | undefined;

  async function isWilling(): Promise<boolean> {
    wasThere ||= await isListening(connection.url);
    if (!wasThere) return false;
    const { generation, version } = await server.identify();
    // InfluxDB 3 would create the database on a write.
    if (version && (generation !== 3 || (await server.hasDatabase()))) return true;
    server.forget();
    return false;
  }

  async function sendWaiting(): Promise<void> {
    const batches: Batch[] = [];
    const batcher = new Batcher((batch) => batches.push(batch));
    try {
      if (waiting.length === 0 || !(await isWilling())) return;
      for (let points = waiting.shift(); points; points = waiting.shift()) {
        waitingPoints -= points.length;
        batcher.add(points);
        if (waiting.length === 0) batcher.seal();
        for (const batch of batches.splice(0)) {
          await new Delivery(linesOf(batch)).send(server, { createDatabase: false });
        }
      }
    } catch {
      // Being away is normal for this server. The next window asks again.
      wasThere = false;
    } finally {
      waiting.length = 0;
      waitingPoints = 0;
    }
  }

  function send(): Promise<void> {
    cancelGathering?.();
    cancelGathering = undefined;
    sending = sending.then(sendWaiting);
    return sending;
  }

  return {
    write(points): void {
      if (waitingPoints >= MAX_WAITING_POINTS) return;
      waiting.push([...points]);
      waitingPoints += points.length;
      cancelGathering ??= after(GATHER_MS, () => void send());
    },
    async flush(timeoutMs): Promise<void> {
      if (!(await holdUntil(send(), Math.min(timeoutMs, MAX_FLUSH_MS)))) server.transport.release();
    },
    flushSync(): void {},
    close(): void {
      cancelGathering?.();
      server.transport.close();
    },
    stats: () => ({ pointsDropped: 0, spoolBytes: 0 }),
  };
}
