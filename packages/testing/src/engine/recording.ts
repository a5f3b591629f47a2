import { types } from 'node:util';
import { MessageChannel } from 'node:worker_threads';
import { demandCallSites } from '@acme/call-sites';
import { activeContext, nowMs, type Step, withContext } from '@acme/core';
import { type Context, createContextKey } from '@opentelemetry/api';
import { withinPatience } from './databases.ts';
import { readStep, type Work, withLines } from './work.ts';

const RECORDING = createContextKey('acme-otel test recording');
/** A block may have started a loop that never ends, such as a queue's. */
const MAX_FOLLOW_MS = 2000;

/** What one block has started. Work in a nested block belongs to the blocks around it too. */
export class Recording {
  /** In the order of their start. A step is read as it ends, because it is emptied afterwards. */
  readonly #steps = new Map<Step, Work | undefined>();
  /** Work was done for a request that may or may not be this block's. */
  isInDoubt = false;
  #onStepEnd: (() => void) | undefined;

  constructor(readonly outer: Recording | undefined) {}

  /** This recording and those around it, as far as they are still open. */
  get chain(): Recording[] {
    return [...(open.has(this) ? [this] : []), ...(this.outer?.chain ?? [])];
  }

  start(step: Step): void {
    for (const recording of this.chain) recording.#steps.set(step, undefined);
  }

  end(step: Step): void {
    for (const recording of this.chain) {
      if (recording.#steps.has(step)) recording.#steps.set(step, readStep(step));
      recording.#onStepEnd?.();
    }
  }

  /** Includes what is still running, such as an open cursor. */
  work(): Work[] {
    return [...this.#steps]
      .flatMap(([step, work]) => work ?? (step.ended ? [] : readStep(step)) ?? [])
      .map(withLines);
  }

  /** Waits for the running steps, and for those that they lead to. One that takes long, as a cursor may, is left. */
  async followRunningSteps(): Promise<void> {
    const untilMs = nowMs() + MAX_FOLLOW_MS;
    while (nowMs() < untilMs && [...this.#steps.keys()].some((step) => !step.ended)) {
      try {
        await withinPatience(new Promise<void>((resolve) => (this.#onStepEnd = resolve)));
      } catch {
        return;
      }
      await nextTurn();
    }
  }
}

const open = new Set<Recording>();

export function openRecordings(): Recording[] {
  return [...open];
}

export function recordingOf(context: Context | undefined): Recording | undefined {
  const recording = context?.getValue(RECORDING);
  return recording instanceof Recording ? recording : undefined;
}

export function inRecording(context: Context, recording: Recording): Context {
  return context.setValue(RECORDING, recording);
}

/** By a message and not a timer, which a test may have faked. */
function nextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    // A listener for `message` keeps the process alive meanwhile, where SQLite alone would not.
    port1.once('message', () => resolve(port1.close()));
    port2.postMessage(undefined);
  });
}

export interface Recorded<Result> {
  readonly result: Awaited<Result>;
  readonly work: readonly Work[];
  readonly isInDoubt: boolean;
}

/** Runs a block, and gives what it did. An error of the block's passes through. */
export async function record<Result>(block: () => Result): Promise<Recorded<Result>> {
  const context = activeContext();
  const recording = new Recording(recordingOf(context));
  const releaseCallSites = demandCallSites();
  open.add(recording);
  // As in `() => { listUsers(); }` and `() => ids.map(load)`, whose later queries would go uncounted.
  let mayHaveLostPromise = false;
  try {
    // Awaited inside, because a lazy builder runs where it is awaited.
    const result = await withContext(inRecording(context, recording), async () => {
      const returned = block();
      mayHaveLostPromise =
        returned === undefined || (Array.isArray(returned) && returned.some(types.isPromise));
      return await returned;
    });
    // A query that the block did not await leaves its pool a moment later.
    await nextTurn();
    if (mayHaveLostPromise) await recording.followRunningSteps();
    return { result, work: recording.work(), isInDoubt: recording.isInDoubt };
  } finally {
    open.delete(recording);
    releaseCallSites();
  }
}
