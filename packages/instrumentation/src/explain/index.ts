import { connectMariadb } from './mariadb.ts';
import { connectMysql } from './mysql.ts';
import { CannotConnectError, type OwnConnection } from './own-connection.ts';
import { connectPg } from './pg.ts';
import { connectPostgres } from './postgres.ts';
import type { SlowRun } from './slow-run.ts';

export { CannotConnectError, type OwnConnection, type Row } from './own-connection.ts';
export type { SchemaChoice, SlowRun } from './slow-run.ts';

const CONNECTORS = new Map([
  ['pg', connectPg],
  ['postgres', connectPostgres],
  ['mysql2', connectMysql],
  ['mysql', connectMysql],
  ['mariadb', connectMariadb],
]);

/** Opens a connection with the settings of the one that a slow run had. The app's pool knows nothing of it. */
export function connectLike(run: SlowRun): OwnConnection {
  const connect = CONNECTORS.get(run.driver);
  if (!connect) throw new CannotConnectError('its driver is not supported');
  return connect(run);
}
