// Signals are caught without a listener, since shutdown code counts listeners, and removes them.
import { constants } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import { withContext } from '@acme/core';
import { wrapMethod } from '@acme/instrumentation';
import { ROOT_CONTEXT } from '@opentelemetry/api';
import type { Flushable } from './flushable.ts';
import { EXIT_FLUSH_MS } from './process-end.ts';
import { emitter, interceptProcessEvent } from './process-events.ts';

/** nodemon restarts with SIGUSR2, and a closed terminal sends SIGHUP. Windows can raise neither again. */
const SIGNALS: readonly NodeJS.Signals[] =
  process.platform === 'win32' ? ['SIGTERM', 'SIGINT'] : ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGUSR2'];

/** With no handler of the app's: flushes, then dies by the same signal. With one: flushes, and the app decides. */
export function flushOnSignals(everything: Flushable): void {
  if (!isMainThread) return;
  const resumers = new Map<unknown, () => void>(SIGNALS.map((signal) => [signal, watch(signal, everything)]));
  // Node stops catching a signal when its last listener leaves.
  interceptProcessEvent('removeListener', (emit, event) => {
    const result = emit();
    resumers.get(event)?.();
    return result;
  });
}

/** Returns the function that makes sure that the signal is still caught. */
function watch(signal: NodeJS.Signals, everything: Flushable): () => void {
  let isDying = false;
  let isRaising = false;
  const isHandled = (): boolean => process.listenerCount(signal) > 0;

  /** Told of a new listener, Node starts to hand the signal to what `process.emit` is at that moment. */
  function startCatching(): void {
    if (isRaising || isHandled()) return;
    const { emit } = emitter;
    emitter.emit = (event, ...args) =>
      event === signal ? onSignal(args) : emit.call(process, event, ...args);
    try {
      // The app's own handlers will run in this context.
      withContext(ROOT_CONTEXT, () => emit.call(process, 'newListener', signal, onSignal));
    } finally {
      emitter.emit = emit;
    }
  }

  function onSignal(args: unknown[]): boolean {
    if (isDying) {
      die();
    } else if (isHandled()) {
      return emitter.emit(signal, ...args);
    } else {
      isDying = true;
      // The unmonitored app would not have lived to choose an exit code.
      process.prependListener('exit', die);
      void everything.flush(EXIT_FLUSH_MS).then(die);
    }
    return false;
  }

  function die(): void {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
    // Only the first process of a container lives through that.
    process.removeListener('exit', die);
    isDying = false;
  }

  interceptProcessEvent(signal, (emit) => {
    everything.flushSync();
    void everything.flush(EXIT_FLUSH_MS);
    return emit();
  });

  // Code that raises the signal expects to end within that call, which reaches this whoever holds `process.kill`.
  const killer: { _kill(pid: number | string, signalNumber: number): number } = Object(process);
  wrapMethod(
    killer,
    '_kill',
    (kill) =>
      function (this: unknown, pid, signalNumber) {
        const isAimedHere = [0, process.pid].includes(Math.abs(Number(pid)));
        if (isAimedHere && signalNumber === constants.signals[signal] && !isHandled()) {
          everything.flushSync();
          isRaising = true;
          emitter.emit('removeListener', signal, onSignal);
          isRaising = false;
        }
        return kill.call(this, pid, signalNumber);
      },
  );
  startCatching();
  return startCatching;
}
