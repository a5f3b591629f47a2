import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteReader, ByteWriter } from './bytes.ts';

const value = fc.oneof(
  fc.maxSafeInteger(),
  fc.nat(),
  fc.double({ noNaN: true }).filter((number) => !Object.is(number, -0)),
  fc.string({ unit: 'binary', maxLength: 600, size: 'max' }),
  fc.stringMatching(/^[0-9a-fA]{0,70}$/),
);

test('any numbers and texts read back exactly', () => {
  const property = fc.property(fc.array(value), (values) => {
    const output = new ByteWriter();
    for (const one of values) {
      if (typeof one === 'number') output.number(one);
      else output.text(one);
    }
    const input = new ByteReader(output.take());
    expect(values.map((one) => (typeof one === 'number' ? input.number() : input.text()))).toEqual(values);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('bytes that end too soon are reported as damage', () => {
  expect(() => new ByteReader(Buffer.from([0x80])).number()).toThrow('cut short');
  expect(() => new ByteReader(Buffer.from([1, 0, 0])).number()).toThrow('cut short');
  expect(() => new ByteReader(Buffer.from([8, 97])).text()).toThrow('cut short');
});
