import { Socket } from 'node:net';
import { after } from '@acme/schema';
import { unmockedConnection } from './unmocked.ts';

const TIMEOUT_MS = 1000;

/** Whether anything takes connections there. Far cheaper than a request, and loads no HTTP client. */
export function isListening(url: string): Promise<boolean> {
  const { hostname, port, protocol } = new URL(url);
  const address = {
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port) || (protocol === 'https:' ? 443 : 80),
  };
  return new Promise((resolve) => {
    const socket = new Socket();
    const answer = (isThere: boolean): void => {
      cancel();
      socket.destroy();
      resolve(isThere);
    };
    // After a blocked event loop, timers run before the news that the socket has connected.
    let cancel = after(TIMEOUT_MS, () => {
      cancel = after(10, () => answer(false));
    });
    socket.on('connect', () => answer(true)).on('error', () => answer(false));
    unmockedConnection(() => socket.connect(address)).unref();
  });
}
