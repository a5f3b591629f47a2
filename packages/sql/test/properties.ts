import assert from 'node:assert/strict';
import fc from 'fast-check';
import { analyzeSql, type Dialect } from '../src/index.ts';
import { OPERATIONS } from '../src/scan/keywords.ts';
import {
  damaged,
  garbage,
  otherSettingStatements,
  plainText,
  SECRET,
  sameShapePairs,
  statements,
  styles,
} from './arbitraries.ts';

const LONG_TEXT_CHARS = 300_000;

/** What must hold for any input. The unit tests run each briefly and the fuzzer at length. */
export function properties(
  dialect: Dialect,
): Record<string, fc.IProperty<[string]> | fc.IProperty<[string[]]>> {
  const styled = fc.tuple(statements(dialect), styles(dialect)).map(([pieces, write]) => write(pieces));
  const cut = fc.tuple(styled, fc.nat()).map(([text, length]) => text.slice(0, length % text.length));
  const restyled = fc
    .tuple(sameShapePairs(dialect), styles(dialect))
    .map(([[one, other], write]) => [plainText(one), write(other)]);

  function leaksNothing(text: string): void {
    const { sql, tables, summary } = analyzeSql(text, dialect);
    assert.doesNotMatch([sql, summary, ...tables].join(' '), SECRET);
  }

  return {
    'no value or comment survives': fc.property(styled, leaksNothing),
    'no value survives a cut at any point': fc.property(cut, leaksNothing),
    'no value survives under the other setting for backslashes': fc.property(
      otherSettingStatements(dialect).map(plainText),
      leaksNothing,
    ),
    'values, keyword case, spacing and comments do not change the fingerprint': fc.property(
      restyled,
      (texts) => {
        assert.equal(new Set(texts.map((text) => analyzeSql(text, dialect).fingerprint)).size, 1);
      },
    ),
    'normalizing twice changes nothing': fc.property(fc.oneof(styled, cut, garbage, damaged), (text) => {
      const once = analyzeSql(text, dialect);
      const twice = analyzeSql(once.sql, dialect);
      for (const key of ['sql', 'fingerprint', 'operation', 'foldedTables', 'summary'] as const) {
        assert.deepEqual(twice[key], once[key]);
      }
    }),
    'any text gets a fingerprint and a known operation': fc.property(garbage, (text) => {
      const { fingerprint, operation } = analyzeSql(text, dialect);
      assert.match(fingerprint, /^[0-9a-f]{16}$/);
      assert.ok(operation === 'OTHER' || OPERATIONS.has(operation));
    }),
  };
}

/** A repeated fragment is what makes a scanner that is not linear hang. */
export function staysBounded(dialect: Dialect): fc.IProperty<[string, string]> {
  return fc.property(garbage, garbage, (head, fragment) => {
    const text = head + fragment.repeat(LONG_TEXT_CHARS / (fragment.length + 1));
    const { sql, summary, tables } = analyzeSql(text, dialect);
    return Buffer.byteLength(sql) <= 4096 && summary.length <= 255 && tables.length <= 32;
  });
}

/** Throws the smallest input that breaks a property. `test/` resolves another version of fast-check. */
export function check(property: fc.IProperty<unknown>, seed: number, numRuns: number): void {
  fc.assert(property, { seed, numRuns });
}
