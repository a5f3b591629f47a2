// Workers hand their points to the main thread. A worker can be terminated at any moment, and inside the
// embedded store's native code that would abort the whole process.
import {
  BroadcastChannel,
  getEnvironmentData,
  isMainThread,
  receiveMessageOnPort,
  setEnvironmentData,
} from 'node:worker_threads';
import { untraced } from '@acme/core';
import type { Point, StoreWriter } from '@acme/schema';
import type { Settings } from '../settings/settings.ts';

/** A worker whose settings name another store writes there itself. */
function channelName({ influx, directory }: Settings): string {
  return `acme-otel.points ${influx ? `${influx.url} ${influx.bucket}` : directory}`;
}

function openChannel(name: string): BroadcastChannel {
  const channel = untraced(() => new BroadcastChannel(name));
  channel.unref();
  return channel;
}

/** In a worker whose main thread listens: a writer that sends to it. */
export function relayToMainThread(settings: Settings): StoreWriter | undefined {
  const name = channelName(settings);
  if (isMainThread || getEnvironmentData(name) !== true) return undefined;
  const channel = openChannel(name);
  return {
    write(points) {
      channel.postMessage(points);
      // Other workers' points arrive here too, and would pile up.
      while (receive(channel));
    },
    flush: async () => {},
    flushSync() {},
    close: () => channel.close(),
    stats: () => ({ pointsDropped: 0, spoolBytes: 0 }),
  };
}

function receive(channel: BroadcastChannel): readonly Point[] | undefined {
  return Reflect.apply(receiveMessageOnPort, undefined, [channel])?.message;
}

export interface WorkerInbox {
  /** Takes what has been sent and has not yet arrived as an event. */
  collect(): void;
  close(): void;
}

export function listenToWorkers(
  settings: Settings,
  onPoints: (points: readonly Point[]) => void,
): WorkerInbox {
  const name = channelName(settings);
  const channel = openChannel(name);
  channel.onmessage = (message) => onPoints(Reflect.get(Object(message), 'data'));
  channel.unref();
  setEnvironmentData(name, true);
  return {
    collect() {
      for (let points = receive(channel); points; points = receive(channel)) onPoints(points);
    },
    close() {
      setEnvironmentData(name, false);
      channel.close();
    },
  };
}
