import { createRequire } from 'node:module';
import type { Engine, Statement } from './database.ts';

type Libsql = new (
  uri: string,
) => {
  prepare(sql: string): Statement & { raw(): Statement };
  exec(sql: string): void;
  close(): void;
};

/** Throws where the package is missing, has no build, or may not be loaded. */
export function loadLibsql(): Engine {
  const load = (): Libsql => createRequire(import.meta.url)('libsql');
  const checksLibcTwice = process.platform === 'linux' && ['x64', 'arm64'].includes(process.arch);
  const Database = checksLibcTwice ? withoutFirstReport(load) : load();
  return {
    name: 'libsql',
    open(uri) {
      const database = new Database(uri);
      return {
        prepare: (sql, returnsRows) => (returnsRows ? database.prepare(sql).raw() : database.prepare(sql)),
        exec: (sql) => database.exec(sql),
        close: () => database.close(),
      };
    },
  };
}

/**
 * To tell glibc from musl, libsql asks for a diagnostic report, which blocks on a reverse DNS look-up for
 * each of the app's sockets and on every worker thread. Given an empty one, it goes by its second check.
 */
function withoutFirstReport(load: () => Libsql): Libsql {
  const { report } = process;
  const { getReport } = report;
  const restore = (): boolean => Reflect.set(report, 'getReport', getReport);
  Reflect.set(report, 'getReport', () => {
    restore();
    return { header: {} };
  });
  try {
    return load();
  } catch {
    restore();
    return load();
  } finally {
    restore();
  }
}
