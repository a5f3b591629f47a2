import { adviceOnLoading } from '@acme/schema';
import { hasCode, StoreFault } from '../faults.ts';
import type { Engine } from './database.ts';
import { loadLibsql } from './load-libsql.ts';
import { loadNodeSqlite } from './load-node-sqlite.ts';

let loaded: Engine | StoreFault | undefined;

function explain(error: unknown): string {
  if (hasCode(error, 'ERR_DLOPEN_DISABLED')) {
    return process.permission
      ? 'Start Node with --allow-addons'
      : 'Start Node without --no-addons, use Node 22.16 or later';
  }
  return (
    adviceOnLoading(error) ??
    `It is not installed, or has no build for ${process.platform}-${process.arch}. Use Node 22.16 or later, which has SQLite built in`
  );
}

function load(): Engine | StoreFault {
  try {
    return loadLibsql();
  } catch (error) {
    const message =
      `The embedded store cannot load libsql. ${explain(error)}, or set INFLUX_URL. Without a store, ` +
      'the dashboard and report have no data; events, the log and the test matchers still work.';
    return loadNodeSqlite() ?? new StoreFault('no-engine', message);
  }
}

/** libsql, or else Node's own SQLite. Never both: two in one process would release each other's locks. */
export function loadEngine(): Engine {
  loaded ??= load();
  if (loaded instanceof StoreFault) throw loaded;
  return loaded;
}
