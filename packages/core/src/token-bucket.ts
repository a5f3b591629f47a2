import { nowMs } from './clock.ts';

export class TokenBucket {
  #tokens: number;
  #filledAtMs = nowMs();

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.#tokens = burst;
  }

  take(): boolean {
    const atMs = nowMs();
    this.#tokens = Math.min(this.burst, this.#tokens + ((atMs - this.#filledAtMs) * this.perSecond) / 1000);
    this.#filledAtMs = atMs;
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }
}
