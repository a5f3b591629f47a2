import { StoreFault } from '../faults.ts';

const FLOAT_FOLLOWS = 1;
const LARGEST_PACKED = 2 ** 51;
const HEX = /^(?:[0-9a-f]{2}){1,32}$/;

export class ByteWriter {
  #bytes = Buffer.allocUnsafeSlow(16_384);
  #length = 0;

  /** Of what `take` would give. */
  get length(): number {
    return this.#length;
  }

  /** What was written since the last call. The next write overwrites it. */
  take(): Buffer {
    const written = this.#bytes.subarray(0, this.#length);
    this.#length = 0;
    return written;
  }

  varint(value: number): void {
    if (this.#length + 8 > this.#bytes.length) this.#reserve(8);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.#bytes[this.#length++] = (rest % 128) + 128;
    this.#bytes[this.#length++] = rest;
  }

  /** A whole number takes as few bytes as it needs; any other is kept exactly, as a double. */
  number(value: number): void {
    if (Number.isInteger(value) && value >= 0 && value < LARGEST_PACKED) {
      this.varint(value * 2);
      return;
    }
    this.varint(FLOAT_FOLLOWS);
    this.#reserve(8);
    this.#length = this.#bytes.writeDoubleLE(value, this.#length);
  }

  /** Ids in hexadecimal take half their length. */
  text(value: string): void {
    const encoding = HEX.test(value) ? 'hex' : 'utf8';
    const size = encoding === 'hex' ? value.length / 2 : Buffer.byteLength(value);
    this.varint(size * 2 + (encoding === 'hex' ? 1 : 0));
    this.#reserve(size);
    this.#length += this.#bytes.write(value, this.#length, encoding);
  }

  #reserve(size: number): void {
    if (this.#length + size <= this.#bytes.length) return;
    this.#bytes = Buffer.concat([this.#bytes], (this.#length + size) * 2);
  }
}

export class ByteReader {
  readonly #bytes: Buffer;
  #position = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.#bytes[this.#position++];
      if (byte === undefined) throw cutShort();
      if (byte < 128) return value + byte * scale;
      value += (byte - 128) * scale;
    }
  }

  number(): number {
    const head = this.varint();
    return head === FLOAT_FOLLOWS ? this.#bytes.readDoubleLE(this.#advance(8)) : head / 2;
  }

  text(): string {
    const head = this.varint();
    const start = this.#advance(Math.floor(head / 2));
    return this.#bytes.toString(head % 2 === 1 ? 'hex' : 'utf8', start, this.#position);
  }

  skipText(): void {
    this.#advance(Math.floor(this.varint() / 2));
  }

  #advance(size: number): number {
    const start = this.#position;
    this.#position += size;
    if (!(this.#position <= this.#bytes.length)) throw cutShort();
    return start;
  }
}

function cutShort(): StoreFault {
  return new StoreFault('damaged', 'a point is cut short');
}
