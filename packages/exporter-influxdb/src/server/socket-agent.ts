import type { Agent } from 'node:http';
import { isIP, Socket } from 'node:net';
import { after, type Cancel } from '@acme/schema';
import { unmockedConnection } from './unmocked.ts';

/** Node lets a socket that is connecting hold the process even when unref'd, so that wait is short. */
const CONNECT_TIMEOUT_MS = 1000;
/** Every few tries get longer, for a link that really is that slow. */
const PATIENT_CONNECT_TIMEOUT_MS = 5000;
const PATIENT_EVERY = 4;

export interface SocketAgent {
  readonly agent: Agent;
  /** Ends the sockets that would hold the process: those still connecting or sending. */
  release(): void;
}

/** An agent with a connection per request. In the `background`, its sockets let the process end. */
export function createSocketAgent(protocol: string, background: boolean): SocketAgent {
  const http =
    protocol === 'https:' ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
  const agent = new http.Agent({ keepAlive: false });
  const sockets = new Set<Socket>();
  let timeouts = 0;

  function giveUp(socket: Socket): void {
    timeouts += 1;
    socket.destroy(Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' }));
  }

  function watch(socket: Socket, host: string): void {
    const patient = timeouts % PATIENT_EVERY === PATIENT_EVERY - 1;
    let cancel: Cancel | undefined;
    const startWaiting = (): void => {
      cancel?.();
      cancel = after(patient ? PATIENT_CONNECT_TIMEOUT_MS : CONNECT_TIMEOUT_MS, () => {
        // After a blocked event loop, timers run before the news that the socket has connected.
        cancel = after(10, () => socket.connecting && giveUp(socket));
      });
    };
    // A name lookup cannot be cut short, so the wait starts after it.
    if (isIP(host)) startWaiting();
    sockets.add(socket.unref());
    socket.on('lookup', startWaiting).on('connectionAttempt', startWaiting);
    socket.once('close', () => {
      cancel?.();
      sockets.delete(socket);
    });
  }

  const connect = agent.createConnection.bind(agent);
  agent.createConnection = (...parameters) => {
    const socket = unmockedConnection(() => connect(...parameters));
    if (background && socket instanceof Socket) watch(socket, parameters[0].host ?? '');
    return socket;
  };

  return {
    agent,
    release(): void {
      for (const socket of sockets) if (socket.connecting || socket.writableLength > 0) giveUp(socket);
    },
  };
}
