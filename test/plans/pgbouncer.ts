import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startChild } from '../support/child.ts';
import { findProgram } from '../support/programs.ts';
import { onFreePort, type Server, waitForOutput } from '../support/server.ts';
import { tempDirectory } from '../support/temp-directory.ts';

/** PgBouncer before a PostgreSQL, with one server connection for each of the databases `transaction` and `statement`. */
export function startPgbouncer(postgresUrl: string): Promise<Server> {
  const directory = tempDirectory('pgbouncer');
  const target = `host=127.0.0.1 port=${new URL(postgresUrl).port} dbname=postgres user=postgres pool_size=1`;
  return onFreePort(async (port) => {
    const settings = [
      '[databases]',
      ...['transaction', 'statement'].map((mode) => `${mode} = ${target} pool_mode=${mode}`),
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = any',
      // It refuses to run as root.
      ...(process.getuid?.() === 0 ? ['user = nobody'] : []),
    ];
    writeFileSync(join(directory, 'pgbouncer.ini'), settings.join('\n'));
    const child = startChild(findProgram('pgbouncer'), ['pgbouncer.ini'], { cwd: directory });
    await waitForOutput(child, /process up/);
    return {
      url: `postgres://postgres@127.0.0.1:${port}`,
      stop: async () => void (await child.stop('SIGKILL')),
    };
  });
}
