import { BUCKET_FIELDS } from '@acme/schema';
import type { ByteWriter } from './bytes.ts';
import { END_OF_POINT, FIRST_BUCKET_CODE } from './format.ts';
import type { Layout } from './layout.ts';

type Fields = Readonly<Record<string, unknown>>;

/**
 * Writes a point's fields as pairs of a code and a value, without empty buckets and the zeros that change
 * nothing. A value that does not fit the layout is left out.
 */
export function encodeFields(
  output: ByteWriter,
  layout: Layout,
  fields: Fields,
  idOfText: (text: string) => number,
): void {
  for (const { name, code, wire, merge } of layout.fields) {
    const value = fields[name];
    if (value === undefined) continue;
    if (wire === 'shared' || wire === 'inline') {
      if (typeof value !== 'string' || value === '') continue;
      output.varint(code);
      if (wire === 'shared') output.varint(idOfText(value));
      else output.text(value);
    } else if (isFiniteNumber(value) && (value !== 0 || (merge !== 'sum' && merge !== 'max'))) {
      output.varint(code);
      output.number(value);
      if (wire === 'pair') output.varint(1);
    }
  }
  if (layout.tier === 'rollup') encodeBuckets(output, fields);
  output.varint(END_OF_POINT);
}

function encodeBuckets(output: ByteWriter, fields: Fields): void {
  if (!Object.keys(fields).some((name) => name.startsWith('le_'))) return;
  let below = 0;
  BUCKET_FIELDS.forEach((name, index) => {
    const value = fields[name];
    if (value === below) return;
    const upTo = isFiniteNumber(value) ? value : 0;
    if (upTo !== below) {
      output.varint(FIRST_BUCKET_CODE + index);
      output.number(upTo - below);
    }
    below = upTo;
  });
}

function isFiniteNumber(value: unknown): value is number {
  return Number.isFinite(value);
}
