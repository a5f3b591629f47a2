import { wordSet } from '../word-set.ts';
import { hashOf } from './hash.ts';
import { WORDS_BY_TRAIT } from './traits.ts';

/** The verbs a statement can start with. Nothing else becomes an `operation`, because that is a tag. */
export const OPERATIONS = wordSet(`
  ABORT ALTER ANALYZE ATTACH BEGIN CALL CHECK CHECKPOINT CLOSE CLUSTER COMMENT COMMIT COPY CREATE DEALLOCATE
  DECLARE DELETE DESC DESCRIBE DETACH DISCARD DO DROP END EXECUTE EXPLAIN FETCH FLUSH GRANT INSERT KILL LISTEN
  LOAD LOCK MERGE MOVE NOTIFY OPTIMIZE PRAGMA PREPARE REFRESH REINDEX RELEASE RENAME REPAIR REPLACE RESET
  REVOKE ROLLBACK SAVEPOINT SELECT SET SHOW START TABLE TRUNCATE UNLISTEN UNLOCK UPDATE USE VACUUM VALUES XA`);

/** After these an expression starts, so a `-` is a sign. Fingerprints depend on this list. */
export const BEFORE_EXPRESSION = wordSet(`
  ALL AND BETWEEN BY CASE DEFAULT DISTINCT DIV ELSE FETCH FOR FROM HAVING ILIKE IN INTERVAL IS LIKE LIMIT MOD
  NOT OFFSET ON OR RETURN RETURNING SELECT THEN TO WHEN WHERE XOR`);

const OTHERS = wordSet(`
  ARRAY AS CAST COLLATE CONCURRENTLY CROSS DATABASE DELAYED DOMAIN ESCAPE EVENT EXCEPT EXISTS EXTENSION FALSE
  FULL FUNCTION GLOB GROUP HIGH_PRIORITY IF IGNORE INDEX INNER INTERSECT INTO JOIN LATERAL LEFT LOW_PRIORITY
  MATCH MATERIALIZED NULL ONLY ORDER POLICY PROCEDURE QUICK RECURSIVE REFERENCES REGEXP RIGHT ROLE ROW SCHEMA
  SEQUENCE STRAIGHT_JOIN TABLES TRANSACTION TRIGGER TRUE TYPE UNION USER USING VALUE VERBOSE VIEW WINDOW WITH`);

const SLOT_MASK = 1023;
const slotHashes = new Int32Array(SLOT_MASK + 1);
const slotKeywords = Array.from(slotHashes, () => '');

function slotOf(hash: number): number {
  let slot = hash & SLOT_MASK;
  while (slotHashes[slot] !== 0 && slotHashes[slot] !== hash) slot = (slot + 1) & SLOT_MASK;
  return slot;
}

// Property names are interned, so comparing one with a string literal compares two pointers.
const interned = Object.fromEntries(
  [...OPERATIONS, ...BEFORE_EXPRESSION, ...OTHERS].map((word) => [word, 0]),
);
for (const keyword of Object.keys(interned)) {
  const slot = slotOf(hashOf(keyword));
  slotHashes[slot] = hashOf(keyword);
  slotKeywords[slot] = keyword;
}

const slotTraits = new Uint16Array(SLOT_MASK + 1);
for (const [trait, words] of WORDS_BY_TRAIT) {
  for (const word of wordSet(words)) {
    const slot = slotOf(hashOf(word));
    slotHashes[slot] = hashOf(word);
    slotTraits[slot] = trait;
  }
}

/** The trait of the word with this hash, or 0. */
export function traitOf(hash: number): number {
  return slotTraits[slotOf(hash)] ?? 0;
}

/** The keyword with this hash and length, in upper case, or `''`. */
export function keywordOf(hash: number, length: number): string {
  const keyword = slotKeywords[slotOf(hash)] ?? '';
  return keyword.length === length ? keyword : '';
}
