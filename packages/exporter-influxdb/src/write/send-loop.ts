import { after, type Cancel, monotonicMs } from '@acme/schema';
import { Fault } from '../server/fault.ts';
import { backoffMs } from './backoff.ts';

export interface Sending {
  /** Sends one request's worth. Resolves to false when there was nothing left. */
  sendNext(): Promise<boolean>;
  onFailure(error: unknown): void;
}

/** Sends until nothing is left, one request at a time, and backs off after a failure. */
export class SendLoop {
  readonly #sending: Sending;
  #running: Promise<void> | undefined;
  #cancelRetry: Cancel | undefined;
  #failures = 0;
  #wokenMeanwhile = false;
  #quietUntilMs = 0;
  #stopped = false;

  constructor(sending: Sending) {
    this.#sending = sending;
  }

  get failing(): boolean {
    return this.#failures > 0;
  }

  /** There may be something to send. */
  wake(): void {
    if (!this.#cancelRetry) void this.#run();
  }

  /**
   * Cuts our own backoff short, but not a wait that the server asked for. Resolves when all is sent or
   * a request has failed.
   */
  hurry(): Promise<void> {
    return monotonicMs() < this.#quietUntilMs ? Promise.resolve() : this.#run();
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelRetry?.();
  }

  #run(): Promise<void> {
    if (this.#stopped) return Promise.resolve();
    this.#cancelRetry?.();
    this.#cancelRetry = undefined;
    this.#wokenMeanwhile = true;
    this.#running ??= this.#sendAll();
    return this.#running;
  }

  async #sendAll(): Promise<void> {
    try {
      let sent: boolean;
      do {
        this.#wokenMeanwhile = false;
        sent = await this.#sending.sendNext();
        if (sent) this.#failures = 0;
      } while ((sent || this.#wokenMeanwhile) && !this.#stopped);
    } catch (error) {
      if (!this.#stopped) this.#backOff(error);
    } finally {
      this.#running = undefined;
    }
  }

  #backOff(error: unknown): void {
    const askedMs = error instanceof Fault ? error.retryAfterMs : 0;
    this.#failures += 1;
    this.#quietUntilMs = monotonicMs() + askedMs;
    this.#cancelRetry = after(askedMs + backoffMs(this.#failures), () => void this.#run());
    this.#sending.onFailure(error);
  }
}
