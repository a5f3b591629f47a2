// A worker gets no event when it is terminated or the process ends, so the thread that does so asks it to flush.
import {
  BroadcastChannel,
  getEnvironmentData,
  isMainThread,
  setEnvironmentData,
  threadId,
  Worker,
} from 'node:worker_threads';
import { nowMs, untraced } from '@acme/core';
import { wrapMethod } from '@acme/instrumentation';
import { setTimeout } from '../timers.ts';
import { interceptProcessEvent } from './process-events.ts';

const NAME = 'acme-otel.workers';
const MAX_WORKERS = 1024;
/** A worker that is busy or blocked cannot answer. */
const ANSWER_WAIT_MS = 1000;
const POLL_MS = 2;

interface FlushRequest {
  readonly threads: readonly number[];
  /** Each of them adds one when it has flushed. */
  readonly answers: Int32Array;
}

const inherited: unknown = getEnvironmentData(NAME);
/** The ids of the workers that have recorded something, shared by all threads. */
const recording = new Int32Array(
  inherited instanceof SharedArrayBuffer ? inherited : new SharedArrayBuffer(4 * MAX_WORKERS),
);
let hasWorkers = false;

/** `onWorker` is called whenever this thread starts one. */
export function watchWorkers(onWorker: () => void): void {
  setEnvironmentData(NAME, recording.buffer);
  interceptProcessEvent('worker', (emit, worker) => {
    if (!(worker instanceof Worker)) return emit();
    const id = worker.threadId;
    hasWorkers = true;
    worker.once('exit', () => forget(id));
    wrapMethod(
      worker,
      'terminate',
      (terminate) =>
        function (this: Worker, ...args) {
          if (!recording.includes(id)) return terminate.apply(this, args);
          return answerTo(ask([id])).then(() => terminate.apply(this, args));
        },
    );
    onWorker();
    return emit();
  });
}

function forget(id: number): void {
  const slot = recording.indexOf(id);
  if (slot >= 0) Atomics.store(recording, slot, 0);
}

/** In a worker: lists it as recording, and flushes whenever it is asked to. */
export function answerFlushRequests(flushSync: () => void): void {
  if (isMainThread) return;
  const channel = untraced(() => new BroadcastChannel(NAME));
  channel.onmessage = (message) => {
    const { threads, answers }: FlushRequest = Reflect.get(Object(message), 'data');
    if (!threads.includes(threadId)) return;
    flushSync();
    Atomics.add(answers, 0, 1);
    Atomics.notify(answers, 0);
  };
  channel.unref();
  recording.some((_, slot) => Atomics.compareExchange(recording, slot, 0, threadId) === 0);
  process.on('exit', () => forget(threadId));
}

function recordingWorkers(): number[] {
  // Only the main thread's end is the end of all workers.
  return isMainThread && hasWorkers ? [...recording.filter((id) => id !== 0)] : [];
}

export function hasRecordingWorkers(): boolean {
  return recordingWorkers().length > 0;
}

function ask(threads: readonly number[]): FlushRequest {
  const request = { threads, answers: new Int32Array(new SharedArrayBuffer(4)) };
  const channel = new BroadcastChannel(NAME);
  channel.postMessage(request);
  channel.close();
  return request;
}

const isAnswered = ({ threads, answers }: FlushRequest): boolean =>
  Atomics.load(answers, 0) >= threads.filter((id) => recording.includes(id)).length;

async function answerTo(request: FlushRequest): Promise<void> {
  const endsAtMs = nowMs() + ANSWER_WAIT_MS;
  while (!isAnswered(request) && nowMs() < endsAtMs)
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
}

/** Workers that have not answered a request are not waited for a second time. */
let latest: FlushRequest | undefined;

export function flushWorkersSync(): void {
  if (!hasRecordingWorkers() || (latest && !isAnswered(latest))) return;
  latest = ask(recordingWorkers());
  const { answers } = latest;
  const endsAtMs = nowMs() + ANSWER_WAIT_MS;
  while (!isAnswered(latest) && nowMs() < endsAtMs)
    Atomics.wait(answers, 0, Atomics.load(answers, 0), POLL_MS);
}

export function flushWorkers(): Promise<void> {
  latest = ask(recordingWorkers());
  return answerTo(latest);
}
