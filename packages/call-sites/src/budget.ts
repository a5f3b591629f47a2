import { nowMs } from '@acme/core';

/** How much must be left, in milliseconds, for each reason to search. What matters most can spend the last. */
export const Need = {
  /** Checking a line that is known. */
  routine: 250,
  /** The stack or source map of a query that is no finding, and a probe that may well add nothing. */
  guess: 110,
  /** A stack of a query that repeats, but not yet often. */
  repeat: 80,
  /** A probe for repeats that have no line. */
  hidden: 50,
  /** A stack of a query that is becoming a finding. */
  finding: 0,
  /** The source map of a finding or an error. */
  map: -40,
} as const;

/** One stack never takes this long: the rest was a collection, or another process's turn. */
const LONGEST_STACK_MS = 1;
const LONGEST_READ_MS = 25;

/** Time that may be spent. It is taken as measured, so an app in which searching is dear gets less of it. */
export class Budget {
  private leftMs: number;
  private filledAtMs = nowMs();

  constructor(
    private readonly mostMs: number,
    private readonly msPerSecond: number,
  ) {
    this.leftMs = mostMs;
  }

  allows(needMs: number): boolean {
    const atMs = nowMs();
    this.leftMs = Math.min(this.mostMs, this.leftMs + ((atMs - this.filledAtMs) * this.msPerSecond) / 1000);
    this.filledAtMs = atMs;
    return this.leftMs > needMs;
  }

  lowerTo(ms: number): void {
    this.leftMs = Math.min(this.leftMs, ms);
  }

  spend(ms: number): void {
    this.leftMs = Math.max(Need.map - LONGEST_READ_MS, this.leftMs - ms);
  }
}

/** For all probes, stacks, source maps and source files. */
export const budget = new Budget(300, 2);

export const stackCostSince = (startMs: number): number => Math.min(nowMs() - startMs, LONGEST_STACK_MS);

/** Runs the reading of a file, and pays for it. */
export function paidRead<Result>(read: () => Result): Result {
  const startMs = nowMs();
  try {
    return read();
  } finally {
    budget.spend(Math.min(nowMs() - startMs, LONGEST_READ_MS));
  }
}
