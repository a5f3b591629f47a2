import { types } from 'node:util';
import { withOrigin } from '@acme/call-sites';
import { isUntraced, nowMs, OperationSpan, scopeOf } from '@acme/core';
import type { Context } from '@opentelemetry/api';
import { isBlocking, isHit, isHousekeeping, isQueued } from './redis-commands.ts';

/** The commands of one caller in one pipeline or transaction. */
interface Trip {
  readonly context: Context;
  readonly startMs: number;
  size: number;
}

export interface SentCommand {
  readonly name: unknown;
  /** Looked at for the word `BLOCK` alone. */
  readonly args: readonly unknown[];
  /** The caller's. */
  readonly context: Context;
  /** Whatever gets its replies in the order of its commands. */
  readonly connection: object;
  /** The same for all commands of a pipeline. */
  readonly pipeline: WeakKey | undefined;
}

/** Takes the server's answer to one command. */
export interface Execution {
  succeed(reply: unknown): void;
  fail(error: unknown): void;
}

const trips = new WeakMap<WeakKey, Trip>();
/** By connection, the commands that Redis has queued since MULTI. Their replies come with EXEC's. */
const transactions = new WeakMap<object, RecordedCommand[]>();

class RecordedCommand implements Execution {
  constructor(
    private readonly name: string,
    private readonly span: OperationSpan | undefined,
    private readonly connection: object,
    private readonly trip: Trip | undefined,
  ) {}

  succeed(reply: unknown): void {
    const queued = isQueued(reply) ? transactions.get(this.connection) : undefined;
    if (queued) queued.push(this);
    else this.end(reply);
  }

  /** `reply` is undefined for a command of a transaction that was discarded. */
  end(reply: unknown): void {
    if (this.span && reply !== undefined) this.span.hit = isHit(this.name, reply);
    this.#shareTime();
    this.span?.end();
  }

  fail(error: unknown): void {
    this.#shareTime();
    this.span?.fail(error);
  }

  /** Or a pipeline of a thousand commands would count its one wait a thousand times. */
  #shareTime(): void {
    const { trip, span } = this;
    if (trip && trip.size > 1 && span?.isRecording()) span.busyMs = (nowMs() - trip.startMs) / trip.size;
  }
}

function transactionStart(connection: object): Execution {
  return { succeed: () => void transactions.set(connection, []), fail() {} };
}

function transactionEnd(connection: object): Execution {
  const takeQueued = (): RecordedCommand[] => {
    const queued = transactions.get(connection) ?? [];
    transactions.delete(connection);
    return queued;
  };
  return {
    succeed(replies) {
      for (const [index, command] of takeQueued().entries()) {
        const reply: unknown = Array.isArray(replies) ? replies[index] : undefined;
        if (reply instanceof Error || types.isNativeError(reply)) command.fail(reply);
        else command.end(reply);
      }
    },
    fail(error) {
      for (const command of takeQueued()) command.fail(error);
    },
  };
}

function joinTrip(pipeline: WeakKey, context: Context): Trip {
  let trip = trips.get(pipeline);
  // Automatic pipelining puts the commands of many requests in one pipeline, and each of them waits.
  if (trip?.context !== context) {
    trip = { context, startMs: nowMs(), size: 0 };
    trips.set(pipeline, trip);
  }
  trip.size++;
  return trip;
}

function isRecorded(name: string, { args, context }: SentCommand): boolean {
  if (isHousekeeping(name) || isUntraced(context)) return false;
  // Outside a request or job, a blocking read is a consumer that waits for work.
  return !isBlocking(name, args) || scopeOf(context)?.ended === false;
}

/** Starts the record of a command that a client is about to send. */
export function startExecution(command: SentCommand): Execution {
  const { context, connection, pipeline } = command;
  const name = String(command.name).toUpperCase();
  if (name === 'MULTI') return transactionStart(connection);
  if (name === 'EXEC' || name === 'DISCARD') return transactionEnd(connection);
  // It has no span, but still takes a place among the replies of a transaction.
  if (!isRecorded(name, command)) return new RecordedCommand(name, undefined, connection, undefined);
  const trip = pipeline && joinTrip(pipeline, context);
  const span = withOrigin(new OperationSpan('cache', name, context));
  span.sharesTrip = trip !== undefined && trip.size > 1;
  return new RecordedCommand(name, span.begin(), connection, trip);
}
