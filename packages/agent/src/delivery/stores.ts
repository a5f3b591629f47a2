import { readdirSync } from 'node:fs';
import { warn } from '@acme/core';
import { createInfluxReader, createInfluxWriter, createOptionalInfluxWriter } from '@acme/exporter-influxdb';
import { createSqliteReader, createSqliteWriter } from '@acme/exporter-sqlite';
import { unseenByTracers } from '@acme/instrumentation';
import type { StoreReader, StoreWriter } from '@acme/schema';
import type { Settings } from '../settings/settings.ts';
import { relayToMainThread } from './worker-relay.ts';

/**
 * The build loads a writer's code when it is first named. Call this at start-up: later, an install may have
 * replaced the files, or the app may have lost the right to read them.
 */
export function loadWriters({ influx, composeStack }: Settings): unknown[] {
  return influx ? [createInfluxWriter] : [createSqliteWriter, composeStack && createOptionalInfluxWriter];
}

/** Another monitor would show a writer's connections in the app's traces. */
function unseen(create: () => StoreWriter): StoreWriter {
  const writer = unseenByTracers(create);
  return {
    write: (points) => unseenByTracers(() => writer.write(points)),
    flush: (timeoutMs) => unseenByTracers(() => writer.flush(timeoutMs)),
    flushSync: () => unseenByTracers(() => writer.flushSync()),
    close: () => writer.close(),
    stats: () => writer.stats(),
  };
}

export function openWriters(settings: Settings): StoreWriter[] {
  const relay = relayToMainThread(settings);
  if (relay) return [relay];
  const { influx, composeStack, directory, spoolDirectory } = settings;
  if (influx) return [unseen(() => createInfluxWriter({ connection: influx, spoolDirectory, warn }))];
  const embedded = createSqliteWriter({ directory, warn });
  return composeStack
    ? [embedded, unseen(() => createOptionalInfluxWriter({ connection: composeStack }))]
    : [embedded];
}

/** Reads the store that the settings write to. */
export function openReader({ influx, directory }: Pick<Settings, 'influx' | 'directory'>): StoreReader {
  return influx ? createInfluxReader(influx) : createSqliteReader(directory);
}

/** Whether an earlier process may have left points for InfluxDB. */
export function hasSpooledPoints({ influx, spoolDirectory }: Settings): boolean {
  try {
    return influx !== undefined && readdirSync(spoolDirectory).some((name) => name.endsWith('.lp'));
  } catch {
    return false;
  }
}
