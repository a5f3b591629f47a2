import { faultKindOf } from '../faults.ts';
import { formatOneLayouts } from '../format/format-1.ts';
import type { Connection } from '../sqlite/connection.ts';
import { formatOf } from './open-store.ts';

// Points of format 1 stay where they are until they age out, so all there is to upgrade is the number in
// the header. A process of format 1 drops its points once it reads a 2 there, so that waits until it is gone.

/** A running process writes at least once a window, and a window is a day at most. */
const SILENCE_MS = 25 * 3_600_000;

const LAST_WRITE = `SELECT CAST(max((SELECT max(slot_ms) FROM points WHERE stream = value)) AS INTEGER)
  FROM json_each(?)`;

/** Makes the header state format 2, unless a process of format 1 may still be writing. */
export function finishUpgrade(connection: Connection, file: string, nowMs: number): void {
  const streams = formatOneLayouts().flatMap((layout) => layout.streams.map(({ id }) => id));
  const lastWriteMs = connection.integer(LAST_WRITE, [JSON.stringify(streams)]);
  // With no point at all, one may have just made the file.
  const isSilent = lastWriteMs !== undefined && nowMs - lastWriteMs > SILENCE_MS;
  // Every open connection shares a lock on the file, so this one is had only when there is no other.
  if (!isSilent) connection.exec('PRAGMA locking_mode = EXCLUSIVE');
  try {
    connection.transaction(() => {
      if (formatOf(connection, file) === 1) connection.exec('PRAGMA user_version = 2');
    });
  } catch (error) {
    if (faultKindOf(error) !== 'locked') throw error;
  } finally {
    // The lock goes with the next transaction.
    if (!isSilent) connection.exec('PRAGMA locking_mode = NORMAL; SELECT 1 FROM state');
  }
}
