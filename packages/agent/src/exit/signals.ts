import { constants } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import { withContext } from '@acme/core';
import { wrapMethod } from '@acme/instrumentation';
import { ROOT_CONTEXT } from '@opentelemetry/api';
import { queueMicrotask } from '../timers.ts';
import type { Flushable } from './flushable.ts';
import { EXIT_FLUSH_MS } from './process-end.ts';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** With no handler of the app's: flushes, then dies by the same signal. With one: flushes, and the app decides. */
export function flushOnSignals(everything: Flushable): void {
  // The app's own handlers will run in the context that the first listener was added in.
  if (isMainThread) for (const signal of SIGNALS) withContext(ROOT_CONTEXT, () => watch(signal, everything));
}

function watch(signal: (typeof SIGNALS)[number], everything: Flushable): void {
  let isDying = false;
  /** A `once` handler that ran before us has removed itself by the time we count. */
  let hasHandlerJustLeft = false;
  const appHandlers = (): number => process.listeners(signal).filter((each) => each !== onSignal).length;

  function die(): void {
    everything.flushSync();
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }

  function onSignal(): void {
    if (isDying) {
      die();
    } else if (appHandlers() > 0 || hasHandlerJustLeft) {
      everything.flushSync();
      void everything.flush(EXIT_FLUSH_MS);
      if (appHandlers() === 0) return;
      // Libraries such as signal-exit act only if theirs are the only listeners.
      process.removeListener(signal, onSignal);
      queueMicrotask(() => process.prependListener(signal, onSignal));
    } else {
      isDying = true;
      // The unmonitored app would not have lived to choose an exit code.
      process.prependListener('exit', die);
      void everything.flush(EXIT_FLUSH_MS).then(die);
    }
  }

  process.prependListener(signal, onSignal);
  process.on('removeListener', (event, listener) => {
    if (event !== signal || listener === onSignal) return;
    hasHandlerJustLeft = true;
    queueMicrotask(() => {
      hasHandlerJustLeft = false;
    });
  });
  // A handler that raises the signal again expects the process to end within that call.
  wrapMethod(
    process,
    'kill',
    (kill) =>
      function (this: unknown, pid, raised = 'SIGTERM') {
        const isOurs = pid === process.pid && (raised === signal || raised === constants.signals[signal]);
        if (isOurs && appHandlers() === 0) {
          everything.flushSync();
          process.removeListener(signal, onSignal);
        }
        return kill.call(this, pid, raised);
      },
  );
}
