// A runner chains on a matcher's promise and hands the test the last link. We follow the chain to see if the test took it.
import { UsageError } from '../input/usage-error.ts';
import { isObject } from '../input/values.ts';

type Reaction<Value, Result> = ((value: Value) => Result | PromiseLike<Result>) | null | undefined;

const then = Promise.prototype.then;

/** A promise that tells its assertion of everything that is chained on it. */
class FollowedPromise<Value> extends Promise<Value> {
  assertion: Assertion | undefined;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<Result = Value, Fallback = never>(
    onValue?: Reaction<Value, Result>,
    onError?: Reaction<unknown, Fallback>,
  ): Promise<Result | Fallback> {
    const next = super.then(onValue, onError);
    return this.assertion?.follow(next, this) ?? next;
  }

  /** An asymmetric matcher reads this at once, and would take `undefined` for an answer. */
  get pass(): never {
    throw new UsageError(
      `${this.assertion?.name}: it cannot be an asymmetric matcher. Write await expect(block).${this.assertion?.name}(…).`,
    );
  }
}

/** One call of a matcher. */
export class Assertion {
  /** The promises that nothing is chained on, with their errors. */
  readonly #lastLinks = new Map<object, { error: unknown } | undefined>();
  readonly #running = new Set<Promise<void>>();
  #failure: { error: unknown } | undefined;
  /** Its stack has the test's line, which the stack of a late failure lacks. */
  readonly #origin = new Error();
  /** Called when a failure arrives that nothing is waiting for yet. */
  onUnheardFailure: (() => void) | undefined;

  constructor(readonly name: string) {}

  get isRunning(): boolean {
    return this.#running.size > 0;
  }

  /** It has failed, and the test has neither awaited nor caught that. */
  get hasUnheardFailure(): boolean {
    return [...this.#lastLinks.values()].some(Boolean);
  }

  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  follow<Value>(promise: Promise<Value>, chainedOn?: object): Promise<Value> {
    const link = new FollowedPromise<Value>((resolve, reject) => promise.then(resolve, reject));
    link.assertion = this;
    if (chainedOn) this.#lastLinks.delete(chainedOn);
    this.#lastLinks.set(link, undefined);
    const settled: Promise<void> = then
      .call(link, undefined, (error) => this.#noteFailure(link, error))
      .then(() => void this.#running.delete(settled));
    this.#running.add(settled);
    return link;
  }

  async ended(): Promise<void> {
    while (this.isRunning) await Promise.all(this.#running);
  }

  /** The failure, as one that names the missing `await`. */
  missingAwait(outcome = 'it failed'): Error {
    const { error } = this.#failure ?? {};
    const detail = this.#failure ? `\n\n${isObject(error) ? error.message : String(error)}` : '';
    const message = `${this.name} was not awaited, and ${outcome}. Put "await" before it.${detail}`;
    const frames = this.#origin.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? [];
    const named = new UsageError(message);
    named.stack = [`${named.name}: ${message}`, ...frames.filter((line) => !isOwnFrame(line))].join('\n');
    return named;
  }

  #noteFailure(link: object, error: unknown): void {
    this.#failure ??= { error };
    if (!this.#lastLinks.has(link)) return;
    this.#lastLinks.set(link, { error });
    this.onUnheardFailure?.();
  }
}

const isOwnFrame = (line: string): boolean => /[\\/]dist[\\/]testing\.cjs:/.test(line);
