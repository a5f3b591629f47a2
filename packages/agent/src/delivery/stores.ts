import { readdirSync } from 'node:fs';
import { warn } from '@acme/core';
import { createInfluxReader, createInfluxWriter, createOptionalInfluxWriter } from '@acme/exporter-influxdb';
import { createSqliteReader, createSqliteWriter } from '@acme/exporter-sqlite';
import type { StoreReader, StoreWriter } from '@acme/schema';
import type { Settings } from '../settings/settings.ts';
import { relayToMainThread } from './worker-relay.ts';

export function openWriters(settings: Settings): StoreWriter[] {
  const relay = relayToMainThread(settings);
  if (relay) return [relay];
  const { influx, composeStack, directory, spoolDirectory } = settings;
  if (influx) return [createInfluxWriter({ connection: influx, spoolDirectory, warn })];
  const embedded = createSqliteWriter({ directory, warn });
  return composeStack ? [embedded, createOptionalInfluxWriter({ connection: composeStack })] : [embedded];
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
