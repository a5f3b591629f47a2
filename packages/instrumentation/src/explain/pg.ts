import { callMethod, property } from '../drivers/untyped.ts';
import {
  CannotConnectError,
  construct,
  detachSocket,
  ignore,
  type OwnConnection,
  rowsIn,
  whenClosed,
} from './own-connection.ts';
import type { SlowRun } from './slow-run.ts';

const COPIED_SETTINGS = ['user', 'database', 'host', 'port', 'password', 'ssl', 'sslnegotiation', 'options'];
/** The app's parsers are for the app. */
const AS_TEXT = { getTypeParser: () => String };

export function connectPg({ connection, remotePort, text, values }: SlowRun): OwnConnection {
  const parameters = property(connection, 'connectionParameters');
  const settings = Object.fromEntries(COPIED_SETTINGS.map((name) => [name, property(parameters, name)]));
  // With a `stream` of the app's, host and port are defaults, and would take the password to another server.
  if (remotePort !== settings.port && !String(settings.host).startsWith('/')) {
    throw new CannotConnectError('the app connects through a socket of its own');
  }
  const client = construct(connection?.constructor, {
    ...settings,
    enableChannelBinding: property(connection, 'enableChannelBinding'),
    application_name: 'acme-otel explain',
    types: AS_TEXT,
  });
  callMethod(client, 'on', 'error', ignore);
  const socket = (): unknown => property(property(client, 'connection'), 'stream');
  const connected = Promise.resolve(callMethod(client, 'connect'));
  connected.catch(ignore);
  detachSocket(socket());

  async function query(text: string, values: unknown): ReturnType<OwnConnection['query']> {
    await connected;
    // In the extended protocol the server refuses a second statement.
    return rowsIn(
      property(await callMethod(client, 'query', { text, values, queryMode: 'extended' }), 'rows'),
    );
  }
  return {
    statement: () => text,
    query,
    queryWithValues: (text) => query(text, values),
    close() {
      callMethod(client, 'end', ignore);
      return whenClosed(socket());
    },
  };
}
