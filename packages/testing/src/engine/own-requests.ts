// Finds the block behind a request that a server in this process gets. The two ends of a connection are
// matched by their ports, so that nothing is added to what the test sends.
import { subscribe } from 'node:diagnostics_channel';
import { ClientRequest } from 'node:http';
import { Socket } from 'node:net';
import { activeContext } from '@acme/core';
import { wrapMethod } from '@acme/instrumentation';
import { isObject } from '../input/values.ts';
import { openRecordings, Recording, recordingOf } from './recording.ts';

/** The open client sockets, each with the block that sent its latest request, if a block did. */
const senders = new Map<Socket, Recording | undefined>();
const fetches = new WeakMap<object, Recording | undefined>();

/** Stands for a request that any of several blocks may have sent. */
class Doubt extends Recording {
  constructor(private readonly candidates: readonly Recording[]) {
    super(undefined);
  }

  override start(): void {
    for (const candidate of this.candidates) candidate.isInDoubt = true;
  }
}

function noteSender(socket: unknown, recording: Recording | undefined): void {
  if (!(socket instanceof Socket) || socket.destroyed) return;
  if (!senders.has(socket)) socket.once('close', () => senders.delete(socket));
  senders.set(socket, recording);
}

export function watchClients(): void {
  // Node calls it in the request's own context, also after a wait for a free socket.
  wrapMethod(
    ClientRequest.prototype,
    'onSocket',
    (original) =>
      function (this: ClientRequest, ...args) {
        noteSender(args[0], recordingOf(activeContext()));
        return original.apply(this, args);
      },
  );
  subscribe('undici:request:create', (message) => {
    if (isObject(message) && isObject(message.request))
      fetches.set(message.request, recordingOf(activeContext()));
  });
  subscribe('undici:client:sendHeaders', (message) => {
    if (isObject(message) && isObject(message.request))
      noteSender(message.socket, fetches.get(message.request));
  });
}

/** The block that sent the request which has just arrived on `socket`. */
export function senderOf(socket: unknown): Recording | undefined {
  // A request that is made up, as by `inject`, is handled in its sender's context.
  if (!(socket instanceof Socket)) return recordingOf(activeContext());
  const { localPort, remotePort } = socket;
  for (const [client, recording] of senders) {
    if (remotePort && client.localPort === remotePort && client.remotePort === localPort) return recording;
  }
  // A browser, a child process, HTTP/2 or a Unix socket: only a block that runs alone is known to be the sender.
  const open = openRecordings();
  const innermost = open.at(-1);
  return !innermost || innermost.chain.length === open.length ? innermost : new Doubt(open);
}
