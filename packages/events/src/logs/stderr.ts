// `process.stderr.write` would throw a broken pipe at the app, and keep it alive for a reader that has stalled.
import { writeSync } from 'node:fs';
import { setTimeout } from 'node:timers';
import { untraced } from '@acme/core';

const MAX_WAITING_BYTES = 1_000_000;
const RETRY_MS = 50;
// Bound at load, out of the reach of fake timers.
const later = setTimeout;

const waiting: Buffer[] = [];
let waitingBytes = 0;
let droppedLines = 0;
let isRetrying = false;
let isOpen = false;

function open(): void {
  isOpen = true;
  // Node makes a pipe non-blocking when `process.stderr` is first read. Until then a full one would stop the app.
  Reflect.get(process, 'stderr');
  process.on('exit', drain);
}

function enqueue(text: string): void {
  const bytes = Buffer.from(`${text}\n`);
  waiting.push(bytes);
  waitingBytes += bytes.length;
}

function drain(): void {
  try {
    for (let next = waiting[0]; next; next = waiting[0]) {
      const written = writeSync(2, next);
      waitingBytes -= written;
      if (written < next.length) waiting[0] = next.subarray(written);
      else waiting.shift();
      if (waiting.length > 0 || droppedLines === 0) continue;
      enqueue(`[acme-otel] ${droppedLines} log lines were dropped, because stderr was not being read.`);
      droppedLines = 0;
    }
  } catch (error) {
    if (error instanceof Object && 'code' in error && error.code === 'EAGAIN') retryLater();
    else waiting.length = waitingBytes = 0;
  }
}

function retryLater(): void {
  if (isRetrying) return;
  isRetrying = true;
  const retry = (): void => {
    isRetrying = false;
    drain();
  };
  untraced(() => later(retry, RETRY_MS).unref());
}

/** Writes a line to stderr now, or once there is room. It does not wait for a pipe, and does not throw. */
export function writeToStderr(line: string): void {
  if (!isOpen) open();
  if (waitingBytes < MAX_WAITING_BYTES) enqueue(line);
  else droppedLines++;
  drain();
}
