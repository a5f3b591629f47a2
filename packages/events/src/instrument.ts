import { captureStack, withOrigin } from '@acme/call-sites';
import { activeContext, errorTypeOf, nowMs, OperationSpan, scopeOf, warn } from '@acme/core';
import { runInSpan, type Timed, whenSettled } from '@acme/instrumentation';
import { BUILT_IN_NAMES } from './event.ts';
import { enclosingId, idOf, newId, type Occurrence } from './occurrence.ts';
import { audienceOf, publish } from './subscribers.ts';

const BUILT_IN = new Set<string>(BUILT_IN_NAMES);
const doNothing = (): void => {};

/** Times a sync or async block, and returns its result or throws its error. */
export function instrument<Result>(
  name: string,
  fn: (payload: Record<string, unknown>) => Result,
): Timed<Result>;
/** Times a block. The payload goes to subscribers when the block has ended, and is not stored. */
export function instrument<Result, Payload extends object = Record<string, unknown>>(
  name: string,
  payload: Payload | undefined,
  fn: (payload: Payload) => Result,
): Timed<Result>;
/** Notes that something happened. The payload goes to subscribers, and is not stored. */
export function instrument(name: string, payload?: object): void;
export function instrument(name: string, second?: unknown, third?: unknown): unknown {
  const isShort = typeof second === 'function' && third === undefined;
  const payload = (isShort ? undefined : second) ?? {};
  const fn = isShort ? second : third;
  if (typeof name !== 'string' || name === '')
    throw new TypeError('instrument: the name must be a non-empty string.');
  if (typeof payload !== 'object')
    throw new TypeError('instrument: the payload must be an object, such as { orderId: 7 }.');
  if (fn !== undefined && typeof fn !== 'function')
    throw new TypeError('instrument: the third argument must be the function to time.');
  // Work that has already begun cannot be timed, and the caller would not get its result.
  if (payload instanceof Promise)
    throw new TypeError('instrument: pass a function that starts the work, and not its promise.');

  const context = activeContext();
  const span = withOrigin(new OperationSpan('custom', name, context), instrument).begin();
  const run = (): unknown => runInSpan(span, fn ? () => fn(payload) : doNothing, context);
  if (BUILT_IN.has(name)) {
    warn(
      `instrument ${name}`,
      `instrument: "${name}" is a built-in event, so the block is timed but no listener hears of it. Use another name, such as "app.${name}".`,
    );
    return run();
  }
  const audience = audienceOf(name, context);
  if (audience.length === 0) return run();

  const frames = audience.some(({ stack }) => stack) ? captureStack() : undefined;
  const startMs = nowMs();
  const finish = (failure?: Pick<Occurrence, 'error' | 'errorType'>): void =>
    publish(audience, {
      name,
      id: idOf(span) ?? newId(),
      parentId: enclosingId(context),
      payload,
      startMs,
      durationMs: fn ? nowMs() - startMs : 0,
      scope: scopeOf(context),
      context,
      frames,
      ...failure,
    });
  return whenSettled(run, finish, (error) => finish({ error, errorType: errorTypeOf(error) }));
}
