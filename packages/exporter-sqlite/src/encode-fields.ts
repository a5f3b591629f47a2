import { BUCKET_FIELDS, MEASUREMENTS, type Measurement } from '@acme/schema';
import { ByteWriter } from './bytes.ts';
import { ALL_MEASUREMENTS, END_OF_POINT, type Encoding, FIELD_CODES, FIRST_BUCKET_CODE } from './format.ts';

interface Layout {
  readonly named: readonly (readonly [name: string, code: number, encoding: Encoding])[];
  readonly buckets: readonly string[];
}

function layoutOf(measurement: Measurement): Layout {
  const { fields } = MEASUREMENTS[measurement];
  return {
    named: [...FIELD_CODES].filter(([name]) => name in fields).map(([name, code]) => [name, ...code]),
    buckets: BUCKET_FIELDS.filter((name) => name in fields),
  };
}

const layouts = new Map(ALL_MEASUREMENTS.map((measurement) => [measurement, layoutOf(measurement)]));
const output = new ByteWriter();

/**
 * A point's fields as pairs of a code and a value, without zeros and empty buckets. A value that does
 * not fit the schema is left out. The result is valid until the next call.
 */
export function encodeFields(
  measurement: Measurement,
  fields: Readonly<Record<string, unknown>>,
  idOfText: (text: string) => number,
): Buffer {
  const { named, buckets } = layouts.get(measurement) ?? layoutOf(measurement);
  // A call that threw has left its bytes behind.
  output.take();
  for (const [name, code, encoding] of named) {
    const value = fields[name];
    if (encoding === 'shared' || encoding === 'inline') {
      if (typeof value !== 'string' || value === '') continue;
      output.varint(code);
      if (encoding === 'shared') output.varint(idOfText(value));
      else output.text(value);
    } else if (isFiniteNumber(value) && (value !== 0 || encoding !== 'number')) {
      output.varint(code);
      output.number(value);
      if (encoding === 'mean') output.varint(1);
    }
  }
  let below = 0;
  let code = FIRST_BUCKET_CODE;
  for (const name of buckets) {
    const value = fields[name];
    const upTo = isFiniteNumber(value) ? value : 0;
    if (upTo !== below) {
      output.varint(code);
      output.number(upTo - below);
    }
    below = upTo;
    code++;
  }
  output.varint(END_OF_POINT);
  return output.take();
}

function isFiniteNumber(value: unknown): value is number {
  return Number.isFinite(value);
}
