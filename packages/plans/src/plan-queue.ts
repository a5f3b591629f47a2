import { nowMs, type Plan, TokenBucket, warnOfBug } from '@acme/core';
import { unseenByTracers } from '@acme/instrumentation';
import type { SlowRun } from '@acme/instrumentation/explain';
import { fetchPlan } from './fetch-plan.ts';
import { noPlan } from './no-plan.ts';

const BURST = 30;
const PLANS_PER_SECOND = 0.1;
const FRESH_MS = 10 * 60_000;
const RETRY_MS = 60_000;
const MAX_REMEMBERED = 500;

type Attach = (plan: Plan) => void;

interface Entry {
  plan: Plan | undefined;
  staleAtMs: number;
  /** By location, while its plan is on the way. */
  waiting: Map<string, Attach> | undefined;
}

/** Fetches plans one at a time and at a limited rate, and remembers them by fingerprint. */
export class PlanQueue {
  readonly #entries = new Map<string, Entry>();
  readonly #budget = new TokenBucket(PLANS_PER_SECOND, BURST);
  #last: Promise<void> = Promise.resolve();
  #pending = 0;
  #isStopped = false;

  constructor(private readonly fetch: (run: SlowRun) => Promise<Plan> = fetchPlan) {}

  /** Resolves when `attach` has been called, if there is anything to call it with. */
  async request(
    fingerprint: string,
    location: string,
    run: SlowRun | undefined,
    attach: Attach,
  ): Promise<void> {
    const entry = this.#entryOf(fingerprint);
    if (!entry.waiting && run && nowMs() >= entry.staleAtMs) {
      if (this.#pending < BURST && this.#budget.take()) this.#enqueue(entry, run);
      else entry.plan ??= noPlan('too many queries were slow at once; a later slow run will get one');
    }
    if (entry.waiting) {
      entry.waiting.set(location, attach);
      await this.#last;
    } else if (entry.plan) attach(entry.plan);
  }

  /** Drops the plans that have not been begun. */
  stop(): void {
    this.#isStopped = true;
  }

  #entryOf(fingerprint: string): Entry {
    const entries = this.#entries;
    const entry = entries.get(fingerprint) ?? { plan: undefined, staleAtMs: 0, waiting: undefined };
    // The first in a Map is the one that has not been slow for longest.
    entries.delete(fingerprint);
    const [oldest = ''] = entries.keys();
    if (entries.size >= MAX_REMEMBERED) entries.delete(oldest);
    entries.set(fingerprint, entry);
    return entry;
  }

  #enqueue(entry: Entry, run: SlowRun): void {
    const waiting = new Map<string, Attach>();
    entry.waiting = waiting;
    this.#pending++;
    const work = async (): Promise<void> => {
      if (this.#isStopped) return;
      const fetched = await this.fetch(run);
      this.#pending--;
      const plan = fetched.text === '' && entry.plan?.text ? entry.plan : fetched;
      entry.plan = plan;
      entry.staleAtMs = nowMs() + (fetched.text === '' ? RETRY_MS : FRESH_MS);
      entry.waiting = undefined;
      for (const attach of waiting.values()) attach(plan);
    };
    this.#last = unseenByTracers(() =>
      this.#last.then(work).catch((error) => warnOfBug('fetching a plan', error)),
    );
  }
}
