import { callMethod, isObject, property } from '../drivers/untyped.ts';
import {
  construct,
  detachSocket,
  ignore,
  type OwnConnection,
  type Row,
  rowsIn,
  whenClosed,
} from './own-connection.ts';
import type { SlowRun } from './slow-run.ts';

/** Strings, quoted names and comments, in which nothing is a placeholder; then the placeholders. */
const PLACEHOLDER =
  /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`|\/\*[\s\S]*?\*\/|(?:#|-- ).*|(\?)|:(\w+)/g;

/** The driver writes values straight into its packets, and has no function that gives the text. */
function withValues({ connection, text, values }: SlowRun): string {
  const list = Array.isArray(values) ? values : [values];
  let next = 0;
  return text.replace(PLACEHOLDER, (found, positional?: string, name?: string) => {
    if (positional) return String(callMethod(connection, 'escape', list[next++]));
    const isBound = name !== undefined && isObject(values) && name in values;
    return isBound ? String(callMethod(connection, 'escape', property(values, name))) : found;
  });
}

export function connectMariadb(run: SlowRun): OwnConnection {
  // The options are an emitter, whose listeners belong to the app's connection.
  const given = Object.entries(Object(property(run.connection, 'opts'))).filter(
    ([name]) => !name.startsWith('_'),
  );
  const own = construct(run.connection?.constructor, {
    ...Object.fromEntries(given),
    multipleStatements: false,
    permitLocalInfile: false,
    connectTimeout: 0,
    socketTimeout: 0,
    debug: false,
    logger: {},
    namedPlaceholders: false,
    rowsAsArray: false,
    nestTables: undefined,
    metaAsArray: false,
    typeCast: undefined,
  });
  callMethod(own, 'on', 'error', ignore);
  const connected = Promise.resolve(callMethod(own, 'connect'));
  connected.catch(ignore);
  detachSocket(property(own, 'socket'));

  async function query(sql: string): Promise<Row[]> {
    await connected;
    // A socket of the app's may have come late.
    callMethod(property(own, 'socket'), 'unref');
    return rowsIn(await new Promise((resolve, reject) => callMethod(own, 'query', { sql }, resolve, reject)));
  }
  return {
    statement: () => withValues(run),
    query,
    queryWithValues: query,
    close() {
      callMethod(own, 'end', {}, ignore, ignore);
      return whenClosed(property(own, 'socket'));
    },
  };
}
