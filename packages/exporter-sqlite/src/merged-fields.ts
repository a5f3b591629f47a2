import { BUCKET_FIELDS, MEASUREMENTS, type Measurement, type MeasurementDefinition } from '@acme/schema';
import type { ByteReader, ByteWriter } from './bytes.ts';
import { END_OF_POINT, type Encoding, FIELD_CODES, FIRST_BUCKET_CODE } from './format.ts';

interface Column {
  readonly name: string;
  readonly code: number;
  readonly encoding: Encoding;
  readonly keepsMax: boolean;
  readonly isBucket: boolean;
  readonly wanted: boolean;
  /** Where its numbers are. A mean has its count next, and a text has the time of its point. */
  readonly index: number;
}

/** The fields to take from each point. */
export interface Selection {
  readonly columns: readonly Column[];
  readonly byCode: readonly (Column | undefined)[];
  readonly size: number;
}

const ENCODINGS: (Encoding | undefined)[] = [];
for (const [code, encoding] of FIELD_CODES.values()) ENCODINGS[code] = encoding;

/** With no names, all the measurement's fields. */
export function selectFields(measurement: Measurement, names?: readonly string[]): Selection {
  const { fields }: MeasurementDefinition = MEASUREMENTS[measurement];
  const wanted = new Set(names ?? Object.keys(fields));
  const columns: Column[] = [];
  const byCode = new Array<Column | undefined>(128).fill(undefined);
  let size = 0;
  const add = (name: string, code: number, encoding: Encoding, isBucket: boolean): void => {
    const keepsMax = fields[name]?.merge === 'max';
    const column = { name, code, encoding, keepsMax, isBucket, wanted: wanted.has(name), index: size };
    columns.push(column);
    byCode[code] = column;
    size += encoding === 'number' ? 1 : 2;
  };
  for (const [name, [code, encoding]] of FIELD_CODES) if (wanted.has(name)) add(name, code, encoding, false);
  // A bucket is the sum of the differences up to it.
  const bucketCount = BUCKET_FIELDS.findLastIndex((name) => wanted.has(name)) + 1;
  for (const [index, name] of BUCKET_FIELDS.slice(0, bucketCount).entries()) {
    add(name, FIRST_BUCKET_CODE + index, 'number', true);
  }
  return { columns, byCode, size };
}

const NOTHING = selectFields('starts', []);

/** Stored points merged by the schema's rules, for a query's row or a compacted point. */
export class MergedFields {
  readonly #selection: Selection;
  readonly #numbers: number[];
  /** By column index: inline text, or the id of a shared one. */
  #texts: Map<number, string | number> | undefined;

  constructor(selection: Selection) {
    this.#selection = selection;
    this.#numbers = new Array<number>(selection.size).fill(0);
  }

  /** Reads one point. Its time is in two parts, as a double cannot hold epoch nanoseconds. */
  add(input: ByteReader, timeMs: number, restNs: number): void {
    const { byCode } = this.#selection;
    const numbers = this.#numbers;
    for (let code = input.varint(); code !== END_OF_POINT; code = input.varint()) {
      const column = byCode[code];
      const encoding = ENCODINGS[code];
      if (encoding === 'shared' || encoding === 'inline') {
        if (column && this.#takeIfNewest(column, timeMs, restNs)) {
          this.#texts ??= new Map();
          this.#texts.set(column.index, encoding === 'shared' ? input.varint() : input.text());
        } else if (encoding === 'shared') input.varint();
        else input.skipText();
        continue;
      }
      const value = input.number();
      const count = encoding === 'mean' ? input.varint() : 0;
      if (!column) continue;
      const before = numbers[column.index] ?? 0;
      if (encoding === 'min') {
        numbers[column.index] = numbers[column.index + 1] ? Math.min(before, value) : value;
        numbers[column.index + 1] = 1;
        continue;
      }
      numbers[column.index] = column.keepsMax ? Math.max(before, value) : before + value;
      if (count > 0) numbers[column.index + 1] = (numbers[column.index + 1] ?? 0) + count;
    }
  }

  /** The selected fields by name; `0` or `''` where no point had one. */
  values(textOf: (id: number) => string): Record<string, number | string> {
    const values: Record<string, number | string> = {};
    let upTo = 0;
    for (const { name, encoding, index, isBucket, wanted } of this.#selection.columns) {
      const number = this.#numbers[index] ?? 0;
      if (isBucket) upTo += number;
      if (!wanted) continue;
      if (encoding === 'number' || encoding === 'min') values[name] = isBucket ? upTo : number;
      else if (encoding === 'mean') values[name] = number / (this.#numbers[index + 1] || 1);
      else {
        const text = this.#texts?.get(index) ?? '';
        values[name] = typeof text === 'number' ? textOf(text) : text;
      }
    }
    return values;
  }

  /** As one stored point, which merges with others just as its parts did. */
  encode(output: ByteWriter): Buffer {
    for (const { code, encoding, index } of this.#selection.columns) {
      const text = this.#texts?.get(index);
      const number = this.#numbers[index] ?? 0;
      const count = encoding === 'mean' || encoding === 'min' ? (this.#numbers[index + 1] ?? 0) : 0;
      if (text === undefined && number === 0 && count === 0) continue;
      output.varint(code);
      if (typeof text === 'string') output.text(text);
      else if (typeof text === 'number') output.varint(text);
      else output.number(number);
      if (encoding === 'mean') output.varint(count);
    }
    output.varint(END_OF_POINT);
    return output.take();
  }

  #takeIfNewest({ index }: Column, timeMs: number, restNs: number): boolean {
    const newer = timeMs - (this.#numbers[index] ?? 0) || restNs - (this.#numbers[index + 1] ?? 0);
    if (newer < 0) return false;
    this.#numbers[index] = timeMs;
    this.#numbers[index + 1] = restNs;
    return true;
  }
}

const discarded = new MergedFields(NOTHING);

export function skipPoint(input: ByteReader): void {
  discarded.add(input, 0, 0);
}
