import { expect, test } from 'vitest';
import { FINDING_KINDS, fixOf } from './index.ts';

test.each(FINDING_KINDS)('$kind has a fix for a finding that meets no condition', ({ kind }) => {
  expect(fixOf(kind, {})).not.toBe('');
});

test.each([
  [{ sql: 'SELECT a FROM b WHERE id = ?' }, 'JOIN'],
  [{ sql: 'SELECT a FROM b WHERE id = ?', identical: true }, 'cache'],
  [{ sql: 'SELECT a FROM b WHERE id = ?', hint: 'resolver' }, 'DataLoader'],
  [{ sql: 'INSERT INTO b VALUES (?)', identical: true }, 'multi-row'],
  [{ sql: 'SELECT nextval(?)', identical: true }, 'generate_series'],
])('the fix of the N+1 %j mentions %s', (finding, word) => {
  expect(fixOf('n_plus_one', finding)).toContain(word);
});
