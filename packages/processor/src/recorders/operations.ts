import { CappedSet, LIMITS, type OperationSpan } from '@acme/core';
import { type OperationKind, OTHER } from '@acme/schema';
import type { Group, SeriesTable } from '../rollups/series-table.ts';

export class OperationRecorder {
  readonly #names: Record<OperationKind, CappedSet> = {
    http: new CappedSet('outgoing hosts', LIMITS.operations),
    cache: new CappedSet('cache commands', LIMITS.operations),
    view: new CappedSet('views', LIMITS.operations),
    custom: new CappedSet('operation names', LIMITS.operations),
  };

  constructor(private readonly table: SeriesTable) {}

  add(group: Group, { kind, label, durationMs, errorType, hit, origin }: OperationSpan): void {
    const operation = this.#names[kind].admit(label);
    const series = this.table.obtain(group, 'operations', `${kind} ${operation}`, { kind, operation });
    series.time(durationMs);
    if (series.tags.operation !== OTHER) series.noteOrigin(origin);
    if (errorType) series.values.errors++;
    if (hit === true) series.values.hits++;
    if (hit === false) series.values.misses++;
  }
}
