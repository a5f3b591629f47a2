import type { AnyFunction } from '@acme/call-sites';

/**
 * Takes `wrapper`, which is running, out of the stack of an error that was made under it, and puts back the
 * frame that it pushed over the limit. Returns the error.
 */
export function removeFrame<Thrown>(error: Thrown, wrapper: AnyFunction): Thrown {
  try {
    const here: { stack?: unknown } = {};
    Error.captureStackTrace(here, wrapper);
    const { stack }: typeof here = Object(error);
    if (typeof stack !== 'string' || typeof here.stack !== 'string') return error;
    const callers = here.stack.split('\n').slice(1);
    const lines = stack.split('\n');
    const at = lines.findIndex(
      (_, from) => from > 1 && lines.slice(from).every((line, index) => line === callers[index]),
    );
    if (at < 0) return error;
    const kept = [...lines.slice(0, at - 1), ...callers.slice(0, lines.length - at + 1)];
    Reflect.set(Object(error), 'stack', kept.join('\n'));
  } catch {
    // The app's `prepareStackTrace` or a getter threw.
  }
  return error;
}
