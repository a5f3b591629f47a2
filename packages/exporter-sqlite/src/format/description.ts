import { MEASUREMENTS, type MeasurementDefinition } from '@acme/schema';
import { LEVEL_SLOTS_MS, type Tier, WIRES, type Wire } from './format.ts';

/** `merge` is any text, since a later version may have more rules. */
export type FieldDescription = readonly [name: string, wire: Wire, merge: string];

/** All that a version must know of a measurement to store, compact and remove its points. */
export interface Description {
  readonly name: string;
  readonly tier: Tier;
  /** For rollups the levels of compaction. Samples have two: requests and jobs, and their spans. */
  readonly streams: number;
  /** Without the histogram, which every measurement has room for. */
  readonly fields: readonly FieldDescription[];
}

function describe([name, { tier, fields }]: [string, MeasurementDefinition]): Description {
  const described: FieldDescription[] = [];
  for (const field of Object.keys(fields)) {
    const definition = fields[field];
    if (!definition || field.startsWith('le_')) continue;
    const textWire = field.endsWith('_id') ? 'inline' : 'shared';
    const numberWire = definition.merge === 'mean' ? 'pair' : 'number';
    described.push([field, definition.type === 'string' ? textWire : numberWire, definition.merge]);
  }
  // Each start is an event of its own, and is never merged with another.
  const levels = name === 'starts' ? 1 : LEVEL_SLOTS_MS.length;
  return { name, tier, streams: tier === 'sample' ? 2 : levels, fields: described };
}

let schema: readonly Description[] | undefined;

/** The measurements of this version. */
export function describeSchema(): readonly Description[] {
  schema ??= Object.entries<MeasurementDefinition>(MEASUREMENTS).map(describe);
  return schema;
}

function isField(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  return typeof value[0] === 'string' && WIRES.includes(value[1]) && typeof value[2] === 'string';
}

/** For what was read from a file. */
export function isDescription(value: unknown): value is Description {
  if (typeof value !== 'object' || value === null) return false;
  const { name, tier, streams, fields }: Partial<Record<keyof Description, unknown>> = value;
  return (
    typeof name === 'string' &&
    (tier === 'rollup' || tier === 'sample') &&
    typeof streams === 'number' &&
    streams >= 1 &&
    streams <= LEVEL_SLOTS_MS.length &&
    Array.isArray(fields) &&
    fields.every(isField)
  );
}
