import { StoreFault } from '../faults.ts';
import type { ByteReader, ByteWriter } from './bytes.ts';
import { END_OF_POINT, FIRST_BUCKET_CODE, type Wire } from './format.ts';
import type { Layout } from './layout.ts';
import type { Decoding, Selection } from './selection.ts';

function skipValue(input: ByteReader, wire: Wire | undefined): void {
  if (wire === 'number') input.number();
  else if (wire === 'shared') input.varint();
  else if (wire === 'inline') input.skipText();
  else if (wire === 'pair') {
    input.number();
    input.varint();
  } else throw new StoreFault('damaged', 'a point has a field that the store does not list');
}

export function skipPoint(input: ByteReader, { wires }: Decoding): void {
  for (let code = input.varint(); code !== END_OF_POINT; code = input.varint()) skipValue(input, wires[code]);
}

/** Stored points merged by their fields' rules, for a query's row or a compacted point. */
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
  add(input: ByteReader, { wires, columns }: Decoding, timeMs: number, restNs: number): void {
    const numbers = this.#numbers;
    for (let code = input.varint(); code !== END_OF_POINT; code = input.varint()) {
      const column = columns[code];
      if (!column) {
        skipValue(input, wires[code]);
        continue;
      }
      const { merge, index } = column;
      const before = numbers[index] ?? 0;
      if (merge === 'sum') numbers[index] = before + input.number();
      else if (merge === 'max') numbers[index] = Math.max(before, input.number());
      else if (merge === 'min') {
        numbers[index] = numbers[index + 1] ? Math.min(before, input.number()) : input.number();
        numbers[index + 1] = 1;
      } else if (merge === 'mean') {
        numbers[index] = before + input.number();
        numbers[index + 1] = (numbers[index + 1] ?? 0) + input.varint();
      } else if ((timeMs - before || restNs - (numbers[index + 1] ?? 0)) >= 0) {
        numbers[index] = timeMs;
        numbers[index + 1] = restNs;
        this.#texts ??= new Map();
        this.#texts.set(index, wires[code] === 'shared' ? input.varint() : input.text());
      } else skipValue(input, wires[code]);
    }
  }

  /** The selected fields by name; `0` or `''` where no point had one. */
  values(textOf: (id: number) => string): Record<string, number | string> {
    const values: Record<string, number | string> = {};
    for (const { name, merge, index } of this.#selection.columns) {
      const number = this.#numbers[index] ?? 0;
      if (merge === 'last') {
        const text = this.#texts?.get(index) ?? '';
        values[name] = typeof text === 'number' ? textOf(text) : text;
      } else values[name] = merge === 'mean' ? number / (this.#numbers[index + 1] || 1) : number;
    }
    let upTo = 0;
    for (const { name, index, isWanted } of this.#selection.buckets) {
      upTo += this.#numbers[index] ?? 0;
      if (isWanted) values[name] = upTo;
    }
    return values;
  }

  /** Writes one point, which merges with others just as its parts did. */
  encode(output: ByteWriter, { fields }: Layout, { columns }: Decoding): void {
    for (const { code, wire } of fields) {
      const index = columns[code]?.index ?? -1;
      const text = this.#texts?.get(index);
      const number = this.#numbers[index] ?? 0;
      const count = this.#numbers[index + 1] ?? 0;
      if (index < 0 || (text === undefined && number === 0 && count === 0)) continue;
      output.varint(code);
      if (typeof text === 'string') output.text(text);
      else if (typeof text === 'number') output.varint(text);
      else output.number(number);
      if (wire === 'pair') output.varint(count);
    }
    this.#selection.buckets.forEach(({ index }, at) => {
      const number = this.#numbers[index];
      if (!number) return;
      output.varint(FIRST_BUCKET_CODE + at);
      output.number(number);
    });
    output.varint(END_OF_POINT);
  }
}
