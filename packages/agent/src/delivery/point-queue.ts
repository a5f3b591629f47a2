import { warnOfBug } from '@acme/core';
import type { Series } from '@acme/processor';
import type { Point, StoreWriter } from '@acme/schema';
import { setImmediate } from '../timers.ts';

/** Few enough that making and encoding them is no stall for the app. */
const POINTS_IN_SLICE = 100;
/** More than a window of all series. A saturated app has so few turns that one slice in each falls behind. */
const MAX_WAITING_SLICES = 150;

/** Hands points to the writers a slice at a time, one slice in each turn of the event loop. */
export class PointQueue {
  readonly #slices: (() => readonly Point[])[] = [];
  #draining: Promise<void> | undefined;

  constructor(private readonly writers: readonly StoreWriter[]) {}

  addPoints(points: readonly Point[]): void {
    this.#add(points, (point) => point);
  }

  addSeries(series: readonly Series[], timeNs: bigint): void {
    this.#add(series, (each) => each.take(timeNs));
  }

  /** Resolves when the writers have everything. */
  drain(): Promise<void> {
    this.#draining ??= new Promise((resolve) => {
      const step = (): void => {
        do this.#writeSlice();
        while (this.#slices.length > MAX_WAITING_SLICES);
        if (this.#slices.length > 0) {
          setImmediate(step);
        } else {
          this.#draining = undefined;
          resolve();
        }
      };
      setImmediate(step);
    });
    return this.#draining;
  }

  drainSync(): void {
    while (this.#slices.length > 0) this.#writeSlice();
  }

  #add<Item>(items: readonly Item[], toPoint: (item: Item) => Point): void {
    for (let start = 0; start < items.length; start += POINTS_IN_SLICE) {
      this.#slices.push(() => items.slice(start, start + POINTS_IN_SLICE).map(toPoint));
    }
  }

  #writeSlice(): void {
    try {
      const points = this.#slices.shift()?.();
      if (points) for (const writer of this.writers) writer.write(points);
    } catch (error) {
      warnOfBug('writing points', error);
    }
  }
}
