const MOST_KEPT = 512;

export interface Interval {
  readonly startMs: number;
  readonly endMs: number;
}

/** Stretches of time, in which an overlap counts once. Adding is cheapest in the order of their ends. */
export class Intervals {
  /** In order, and apart. */
  readonly list: Interval[] = [];
  /** The length of the oldest ones, which a long loop has pushed off the list. */
  earlierMs = 0;
  #keptFromMs = Number.NEGATIVE_INFINITY;

  add(fromMs: number, toMs: number): this {
    const { list } = this;
    let startMs = Math.max(fromMs, this.#keptFromMs);
    let endMs = toMs;
    if (endMs <= startMs) return this;
    let after = list.length;
    while ((list[after - 1]?.startMs ?? endMs) > endMs) after--;
    let first = after;
    for (let met = list[first - 1]; met && met.endMs >= startMs; met = list[--first - 1]) {
      startMs = Math.min(startMs, met.startMs);
      endMs = Math.max(endMs, met.endMs);
    }
    list.splice(first, after - first, { startMs, endMs });
    if (list.length > MOST_KEPT) this.#dropOldest();
    return this;
  }

  addAll(other: Intervals): this {
    this.earlierMs += other.earlierMs;
    for (const { startMs, endMs } of other.list) this.add(startMs, endMs);
    return this;
  }

  get totalMs(): number {
    return this.list.reduce((sum, { startMs, endMs }) => sum + endMs - startMs, this.earlierMs);
  }

  #dropOldest(): void {
    for (const { startMs, endMs } of this.list.splice(0, MOST_KEPT / 2)) {
      this.earlierMs += endMs - startMs;
      this.#keptFromMs = endMs;
    }
  }
}
