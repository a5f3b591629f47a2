import { activeContext, bindContext, warnOfBug } from '@acme/core';
import type { Library } from '../loading/library.ts';
import { wrapMethod } from '../loading/wrap-method.ts';
import { type Execution, startExecution } from './redis-execution.ts';

interface CommandsQueue {
  default: {
    prototype: {
      addCommand(this: object, args: readonly unknown[], options?: { chainId?: symbol }): Promise<unknown>;
    };
  };
}

interface Pool {
  RedisClientPool: { prototype: { execute(task: (client: unknown) => unknown): unknown } };
}

/** Each connection has one queue, which every command enters once, however it was called. */
function patchQueue({ default: { prototype } }: CommandsQueue): void {
  wrapMethod(
    prototype,
    'addCommand',
    (original) =>
      function (args, options) {
        const reply = original.call(this, args, options);
        let execution: Execution;
        try {
          const context = activeContext();
          execution = startExecution({
            name: args[0],
            args,
            context,
            connection: this,
            pipeline: options?.chainId,
          });
        } catch (error) {
          warnOfBug('recording a Redis command', error);
          return reply;
        }
        return reply.then(
          (value) => {
            execution.succeed(value);
            return value;
          },
          (error) => {
            execution.fail(error);
            throw error;
          },
        );
      },
  );
}

/** A task that waits for a client is run by whoever returns one, in that one's context. */
function patchPool({ RedisClientPool: { prototype } }: Pool): void {
  wrapMethod(
    prototype,
    'execute',
    (original) =>
      function (this: unknown, task) {
        return original.call(this, typeof task === 'function' ? bindContext(activeContext(), task) : task);
      },
  );
}

export const nodeRedis: Library = {
  name: 'redis',
  kind: 'cache',
  majors: [5],
  files: {
    '@redis/client/dist/lib/client/commands-queue.js': patchQueue,
    '@redis/client/dist/lib/client/pool.js': patchPool,
  },
};
