import type { AnyFunction } from '@acme/call-sites';
import { activeContext, warnOfBug } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import type { Library } from '../loading/library.ts';
import { removeFrame } from '../loading/remove-frame.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { shortLived } from '../short-lived.ts';
import { startExecution } from './redis-execution.ts';

const CALLER = Symbol('acme-otel.caller');
const WATCHED = Symbol('acme-otel.watched');

interface Command {
  readonly name: string;
  readonly args: readonly unknown[];
  readonly promise: unknown;
  resolve(reply: unknown): unknown;
  reject(error: unknown): unknown;
  [CALLER]?: Context;
  /** Its promise at the time: a cluster that runs a pipeline again gives each command a new one. */
  [WATCHED]?: unknown;
}

interface Sender {
  default: {
    prototype: { sendCommand(this: object, command: Command, pipeline?: object, node?: unknown): unknown };
  };
}

// Not by its promise: a handler there would hide a rejection that the app has left unhandled.
function watch(command: Command, client: object, pipeline: object | undefined, wrapper: AnyFunction): void {
  const { name, args, resolve, reject } = command;
  const context = command[CALLER] ?? activeContext();
  const execution = startExecution({ name, args, context, connection: pipeline ?? client, pipeline });
  command[WATCHED] = command.promise;
  command.resolve = shortLived((reply) => {
    execution.succeed(reply);
    return resolve.call(command, reply);
  });
  command.reject = shortLived((error) => {
    // A closed client makes its error while it is being called.
    execution.fail(removeFrame(error, wrapper));
    return reject.call(command, error);
  });
}

function patchClient({ default: { prototype } }: Sender): void {
  wrapMethod(
    prototype,
    'sendCommand',
    (original) =>
      function sendCommand(command, pipeline, node) {
        try {
          // It comes by again from the offline queue, after a reconnect, and from a cluster to its node.
          if (command?.promise && command[WATCHED] !== command.promise)
            watch(command, this, pipeline ?? undefined, sendCommand);
        } catch (error) {
          warnOfBug('recording a Redis command', error);
        }
        return original.call(this, command, pipeline, node);
      },
  );
}

/** An automatic pipeline is sent later, in the context of whoever began it. */
function patchPipeline({ default: { prototype } }: Sender): void {
  wrapMethod(
    prototype,
    'sendCommand',
    (original) =>
      function (command) {
        if (command?.promise) command[CALLER] ??= activeContext();
        return original.call(this, command);
      },
  );
}

export const ioredis: Library = {
  name: 'ioredis',
  kind: 'cache',
  majors: [5],
  files: {
    'ioredis/built/Redis.js': patchClient,
    'ioredis/built/cluster/index.js': patchClient,
    'ioredis/built/Pipeline.js': patchPipeline,
  },
};
