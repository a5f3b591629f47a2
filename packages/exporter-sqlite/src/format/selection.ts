import { BUCKET_FIELDS } from '@acme/schema';
import type { FieldDescription } from './description.ts';
import { FIRST_BUCKET_CODE, FIRST_FIELD_CODE, type Wire } from './format.ts';
import type { Layout } from './layout.ts';

const WIRES_BY_MERGE: ReadonlyMap<string, readonly Wire[]> = new Map([
  ['sum', ['number']],
  ['max', ['number']],
  ['min', ['number']],
  ['mean', ['pair']],
  ['last', ['shared', 'inline']],
]);

/** Whether this version has the rule, which a later one may have added. */
export function canMerge({ wire, merge }: { wire: Wire; merge: string }): boolean {
  return WIRES_BY_MERGE.get(merge)?.includes(wire) ?? false;
}

export interface Column {
  readonly name: string;
  readonly merge: string;
  /** Where its numbers are. A mean and a minimum have a count next, and a text has the time of its point. */
  readonly index: number;
}

/** How to read the points of one layout into a selection's columns. Both lists are by code. */
export interface Decoding {
  readonly wires: readonly Wire[];
  readonly columns: readonly (Column | undefined)[];
}

/** The fields to take from each point. */
export class Selection {
  readonly columns: readonly Column[];
  /** A bucket is the sum of the differences up to it, so these are all up to the last wanted one. */
  readonly buckets: readonly (Column & { readonly isWanted: boolean })[];
  readonly size: number;

  /** `names` may also name buckets. */
  constructor(fields: readonly FieldDescription[], names: readonly string[]) {
    const wanted = new Set(names);
    this.columns = fields
      .filter(([name]) => wanted.has(name))
      .map(([name, , merge], at) => ({ name, merge, index: 2 * at }));
    const first = 2 * this.columns.length;
    this.buckets = BUCKET_FIELDS.slice(0, BUCKET_FIELDS.findLastIndex((name) => wanted.has(name)) + 1).map(
      (name, at) => ({ name, merge: 'sum', index: first + at, isWanted: wanted.has(name) }),
    );
    this.size = first + this.buckets.length;
  }

  decodingOf({ fields }: Layout): Decoding {
    const wires = new Array<Wire>(FIRST_FIELD_CODE).fill('number');
    const columns = Array.from(wires, (_, code): Column | undefined => {
      const bucket = this.buckets[code - FIRST_BUCKET_CODE];
      // Of one shape with the other columns, which keeps the loop that reads them quick.
      return bucket && { name: bucket.name, merge: bucket.merge, index: bucket.index };
    });
    for (const field of fields) {
      const column = this.columns.find(({ name, merge }) => name === field.name && merge === field.merge);
      wires.push(field.wire);
      columns.push(canMerge(field) ? column : undefined);
    }
    return { wires, columns };
  }
}
