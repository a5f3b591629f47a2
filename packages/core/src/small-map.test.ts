import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SmallMap } from './small-map.ts';

test('it answers as a Map does, below and above the size of its list', () => {
  const writes = fc.array(fc.tuple(fc.nat(20).map(String), fc.nat()), { size: 'medium' });
  fc.assert(
    fc.property(writes, (entries) => {
      const small = new SmallMap();
      for (const [key, value] of entries) small.set(key, value);
      const map = new Map(entries);
      expect([small.size, small.values()]).toEqual([map.size, [...map.values()]]);
      for (let key = 0; key <= 20; key++) expect(small.get(String(key))).toBe(map.get(String(key)));
    }),
    { seed: 1 },
  );
});
