import { types } from 'node:util';
import type { ClientKind } from '../engine/coverage.ts';
import type { OperationWork, SqlWork } from '../engine/work.ts';
import { UsageError } from '../input/usage-error.ts';
import { isObject, show } from '../input/values.ts';
import { engine } from '../load-engine.ts';

/** One run of a block, with nothing left out. */
export interface Run<Result = unknown> {
  readonly result: Result;
  readonly statements: readonly SqlWork[];
  readonly operations: readonly OperationWork[];
}

export type Block = (...args: unknown[]) => unknown;

/** Where a capture keeps its run. Registered, so that it holds across a reset of modules. */
export const RUN: unique symbol = Symbol.for('acme-otel.test-run');

const CLIENTS = {
  driver: { client: 'database driver', work: 'queries' },
  cache: { client: 'Redis client', work: 'commands' },
};

export function readBlock(subject: unknown): Block {
  if (types.isGeneratorFunction(subject))
    throw new UsageError('a call of a generator runs none of it. Give a function that iterates over it.');
  if (typeof subject === 'function') return (...args) => subject(...args);
  if (isObject(subject) && RUN in subject)
    throw new UsageError('it has to run the block itself, so give it the function and not a capture.');
  const given = isObject(subject) && 'then' in subject ? 'a promise or a query' : show(subject);
  throw new UsageError(`it needs a function to run, such as () => listUsers(), but got ${given}.`);
}

/** Asked after a block has run, because the block may be what loads the client. */
export function demandInstrumented(kind: ClientKind): void {
  if (engine.isInstrumented(kind)) return;
  const { client, work } = CLIENTS[kind];
  throw new UsageError(
    `no ${client} is instrumented, so ${work} cannot be seen. The test must load one of ${engine.covered(kind).join(', ')} from node_modules, in this process: not mocked, bundled, inlined or in one of Vitest's vm pools.`,
  );
}

export async function runBlock<Result>(block: () => Result): Promise<Run<Awaited<Result>>> {
  const { result, work, isInDoubt } = await engine.record(block);
  if (isInDoubt)
    throw new UsageError(
      'a server in this process got a request that any of several concurrent blocks may have sent. Send it with fetch, node:http or inject, or do not run these tests concurrently.',
    );
  // Spread first, so that under Jest these are the test file's own arrays.
  return {
    result,
    statements: [...work].filter((each) => each.kind === 'sql'),
    operations: [...work].filter((each) => each.kind !== 'sql'),
  };
}

function isCapture(subject: unknown): subject is { [RUN]: Run } {
  return isObject(subject) && RUN in subject;
}

/** The run of what was given to `expect`: a block, or a capture of one. */
export async function runOf(subject: unknown, needs: ClientKind): Promise<Run> {
  const run = isCapture(subject) ? subject[RUN] : await runBlock(readBlock(subject));
  demandInstrumented(needs);
  return run;
}

/** The app's own queries, without housekeeping and transaction statements. */
export function queriesOf({ statements }: Run): SqlWork[] {
  return statements.filter(({ statement }) => !statement.housekeeping && statement.kind !== 'transaction');
}
