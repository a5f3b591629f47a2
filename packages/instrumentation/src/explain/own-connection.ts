import { clearTimeout, setTimeout } from 'node:timers';
import { callMethod, isFunction, isObject, property } from '../drivers/untyped.ts';

/** A socket that is still connecting keeps the process alive, whatever is done to it. */
const CONNECT_TIMEOUT_MS = 1000;
const CLOSE_TIMEOUT_MS = 250;

export type Row = Readonly<Record<string, unknown>>;

/** A connection of the monitor's own to the database of a slow run. It takes one statement in a text. */
export interface OwnConnection {
  /** The slow run's text. MySQL's drivers write its values into it. */
  statement(): string;
  query(text: string, parameters?: readonly string[]): Promise<Row[]>;
  /** Runs a text with the slow run's values. */
  queryWithValues(text: string): Promise<Row[]>;
  /** Fails what it is running. Resolves when the server has let go of it, so that there are never two. */
  close(): Promise<void>;
}

/** The app's connection does not show how to open another. The message is for the finding. */
export class CannotConnectError extends Error {
  override readonly name = 'CannotConnectError';
}

export function construct(Class: unknown, argument: unknown): object {
  if (!isFunction(Class)) throw new CannotConnectError('this version of the driver is not supported');
  return Reflect.construct(Class, [argument]);
}

export function rowsIn(result: unknown): Row[] {
  return Array.isArray(result) ? result.filter(isObject).map((row) => ({ ...row })) : [];
}

/** Lets the process end while the socket is in use. */
export function detachSocket(socket: unknown): void {
  callMethod(socket, 'unref');
  const timer = setTimeout(() => {
    if (property(socket, 'connecting') !== true) return;
    callMethod(socket, 'destroy', Object.assign(new Error('Connecting timed out.'), { code: 'ETIMEDOUT' }));
  }, CONNECT_TIMEOUT_MS).unref();
  callMethod(socket, 'once', 'close', () => clearTimeout(timer));
}

/** Waits for a socket that has been told to end, and destroys one that does not. */
export function whenClosed(socket: unknown): Promise<void> {
  if (property(socket, 'destroyed') !== false) return Promise.resolve();
  return new Promise((resolve) => {
    const timer = setTimeout(() => callMethod(socket, 'destroy'), CLOSE_TIMEOUT_MS).unref();
    callMethod(socket, 'once', 'close', () => {
      clearTimeout(timer);
      resolve();
    });
  });
}

export const ignore = (): void => {};
