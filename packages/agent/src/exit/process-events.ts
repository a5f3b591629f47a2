import { wrapMethod } from '@acme/instrumentation';

/** `emit` passes the event on to the app's listeners. */
type Interceptor = (emit: () => boolean, ...args: unknown[]) => boolean;

export const emitter: { emit(event: string, ...args: unknown[]): boolean } = process;

const interceptors = new Map<string, Interceptor>();
let isWrapped = false;

/**
 * Call it before the app runs. Node keeps the `process.emit` that it finds at a signal's first listener, and
 * signal-exit puts back the one that it found as it loaded.
 */
export function wrapProcessEvents(): void {
  if (isWrapped) return;
  isWrapped = true;
  wrapMethod(
    emitter,
    'emit',
    (emit) =>
      function (this: unknown, event, ...args) {
        const intercept = interceptors.get(event);
        return intercept
          ? intercept(emit.bind(this, event, ...args), ...args)
          : emit.call(this, event, ...args);
      },
  );
}

/** Sees an event of the process without being a listener, which the app could count or remove. */
export function interceptProcessEvent(event: string, interceptor: Interceptor): void {
  wrapProcessEvents();
  interceptors.set(event, interceptor);
}
