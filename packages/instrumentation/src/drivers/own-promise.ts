import { isThenable } from '../run-in-span.ts';
import { isFunction, isObject, type Method } from './untyped.ts';

type Outcome = (error: unknown, result?: unknown) => void;

/** The innermost call that is running. */
let watched: { target: object; field: string; Real: Method; onOutcome: Outcome; isMade: boolean } | undefined;

// One for all calls: V8 makes a prototype and a shape for each new function that is constructed.
function Watched(executor: (resolve: Method, reject: Method) => void): unknown {
  if (!watched) return new Promise(executor);
  const { target, field, Real, onOutcome } = watched;
  watched.isMade = true;
  Reflect.set(target, field, Real);
  const watching = (resolve: Method, reject: Method): void =>
    executor(
      (result) => {
        onOutcome(undefined, result);
        resolve(result);
      },
      (error) => {
        onOutcome(error);
        reject(error);
      },
    );
  return Reflect.construct(Real, [watching]);
}

/**
 * Calls a method that makes its promise with `new target[field]`, and tells `onOutcome` just before that settles.
 * The app gets the driver's own promise with no reaction of ours on it, so an error's async stack, the order of
 * callbacks and unhandled rejections stay as they are.
 */
export function callWatchingPromise(
  target: unknown,
  field: string,
  method: Method,
  args: unknown[],
  onOutcome: Outcome,
): unknown {
  const Real: unknown = isObject(target) ? Reflect.get(target, field) : undefined;
  if (!isObject(target) || !isFunction(Real)) return follow(method.apply(target, args), onOutcome);
  const outer = watched;
  const call = { target, field, Real, onOutcome, isMade: false };
  watched = call;
  Reflect.set(target, field, Watched);
  try {
    const result = method.apply(target, args);
    return call.isMade ? result : follow(result, onOutcome);
  } finally {
    watched = outer;
    if (!call.isMade) Reflect.set(target, field, Real);
  }
}

/** For a promise from elsewhere, such as a test double's. */
function follow(result: unknown, onOutcome: Outcome): unknown {
  if (!isThenable(result)) return result;
  return result.then(
    (answer) => {
      onOutcome(undefined, answer);
      return answer;
    },
    (error) => {
      onOutcome(error);
      throw error;
    },
  );
}
