// The two JSON files come from the released build. A failure here is a break for users: change the code, not them.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../support/paths.ts';
import fingerprints from './fingerprints.json' with { type: 'json' };
import released from './surface.json' with { type: 'json' };
import { type Facts, surfaceOf } from './surface.ts';

const BUILD = join(ROOT, 'dist');

describe('what was released is still there', () => {
  let current: Facts;
  beforeAll(async () => {
    current = await surfaceOf(BUILD);
  });

  test.each(Object.entries(released))('%s', (area, facts) => {
    expect(facts).not.toHaveLength(0);
    expect(facts.filter((fact) => !current[area].includes(fact))).toEqual([]);
  });
});

test.each(Object.entries(fingerprints))('%s statements keep their fingerprints', (dialect, held) => {
  const { normalizeSql } = createRequire(import.meta.url)(join(BUILD, 'api.cjs'));
  const current = Object.keys(held).map((text) => [text, normalizeSql(text, { dialect }).fingerprint]);
  expect(Object.fromEntries(current)).toEqual(held);
});
