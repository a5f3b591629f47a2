import { MEASUREMENTS, type MeasurementDefinition, type Point, uniqueId } from '@acme/schema';
import { encodeLine } from './line.ts';

/** Small enough to join, copy or split in about a millisecond, and far below any server's body limit. */
export const BATCH_BYTES = 256 * 1024;

export type Tier = MeasurementDefinition['tier'];

/** Lines of one tier, each ending in a line break. */
export interface Batch {
  readonly id: string;
  readonly tier: Tier;
  readonly points: number;
  readonly body: Buffer;
}

export function linesOf({ body }: Batch): string[] {
  return body.toString().split('\n').slice(0, -1);
}

/** Turns points into batches, keeping the tiers apart so that samples can be dropped on their own. */
export class Batcher {
  readonly #open: Record<Tier, { lines: string[]; length: number }> = {
    rollup: { lines: [], length: 0 },
    sample: { lines: [], length: 0 },
  };
  readonly #onBatch: (batch: Batch) => void;

  constructor(onBatch: (batch: Batch) => void) {
    this.#onBatch = onBatch;
  }

  /** Returns how many of the points no line can hold. */
  add(points: readonly Point[]): number {
    let invalid = 0;
    for (const point of points) {
      const line = encodeLine(point);
      if (line === undefined) {
        invalid += 1;
        continue;
      }
      const { tier } = MEASUREMENTS[point.measurement];
      const open = this.#open[tier];
      open.lines.push(line);
      open.length += line.length + 1;
      if (open.length >= BATCH_BYTES) this.#sealTier(tier);
    }
    return invalid;
  }

  seal(): void {
    this.#sealTier('rollup');
    this.#sealTier('sample');
  }

  #sealTier(tier: Tier): void {
    const { lines } = this.#open[tier];
    if (lines.length === 0) return;
    this.#open[tier] = { lines: [], length: 0 };
    this.#onBatch({ id: uniqueId(), tier, points: lines.length, body: Buffer.from(`${lines.join('\n')}\n`) });
  }
}
