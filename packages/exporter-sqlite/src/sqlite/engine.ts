import { dirname } from 'node:path';
import { adviceOnLoading, missingFlags } from '@acme/schema';
import { hasCode, StoreFault } from '../faults.ts';
import type { Engine } from './database.ts';
import { loadLibsql } from './load-libsql.ts';
import { loadNodeSqlite } from './load-node-sqlite.ts';

let loaded: Engine | { readonly error: unknown } | undefined;

function adviceOn(error: unknown, directory: string): string {
  const flags = missingFlags(directory);
  if (process.permission && hasCode(error, 'ERR_DLOPEN_DISABLED')) flags.unshift('--allow-addons');
  if (flags.length > 0) return `Start Node with ${flags.join(' ')}`;
  const cause = hasCode(error, 'ERR_DLOPEN_DISABLED')
    ? 'Addons are turned off'
    : `It is not installed, or has no build for ${process.platform}-${process.arch}`;
  return adviceOnLoading(error) ?? `${cause}. Use Node 22.16 or later, which has SQLite built in`;
}

function load(): Engine | { error: unknown } {
  try {
    return loadLibsql();
  } catch (error) {
    return loadNodeSqlite() ?? { error };
  }
}

/** libsql, or else Node's own SQLite. Never both: two in one process would release each other's locks. */
export function loadEngine(file: string): Engine {
  loaded ??= load();
  if (!('error' in loaded)) return loaded;
  throw new StoreFault(
    'no-engine',
    `The embedded store cannot load libsql. ${adviceOn(loaded.error, dirname(file))}, or set INFLUX_URL. Until ` +
      'then the dashboard and report have no data; events, the log and the test matchers still work.',
  );
}
