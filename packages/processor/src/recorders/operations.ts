import { CappedSet, LIMITS, type OperationSpan } from '@acme/core';
import type { Group, SeriesTable } from '../rollups/series-table.ts';

export class OperationRecorder {
  readonly #names = new CappedSet('operation names', LIMITS.operations);

  constructor(private readonly table: SeriesTable) {}

  add(group: Group, { kind, label, durationMs, errorType, hit }: OperationSpan): void {
    const operation = this.#names.admit(label);
    const series = this.table.obtain(group, 'operations', `${kind} ${operation}`, { kind, operation });
    series.time(durationMs);
    if (errorType) series.values.errors++;
    if (hit === true) series.values.hits++;
    if (hit === false) series.values.misses++;
  }
}
