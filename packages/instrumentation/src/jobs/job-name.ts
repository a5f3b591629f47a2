import { CappedSet, LIMITS } from '@acme/core';

const ID = '{id}';
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;
const EMAIL = /[\w.+%-]+@[a-z\d-]+(?:\.[a-z\d-]+)+/gi;
const WORD_WITH_DIGIT = /[a-z]*\d[a-z\d]*/gi;
const SEVERAL_IDS = /\{id\}(?:[-:./_ ]?\{id\})+/g;

const names = new CappedSet('job names', LIMITS.jobNames);

/** Words such as `v2`, `s3`, `sha256`, `2fa` and `base64Encode` are no ids. */
function maskWord(word: string): string {
  const isNumber = /^\d+$/.test(word);
  const isHash = /^[\da-f]{8,}$/i.test(word);
  const isRandom = word.length >= 8 && /\d[a-z]+\d/i.test(word);
  return isNumber || isHash || isRandom ? ID : word.replace(/\d{4,}/g, ID);
}

export function withoutIds(name: string): string {
  const short = name.slice(0, LIMITS.nameLength);
  if (!/[\d@]/.test(short)) return short;
  return short
    .replace(EMAIL, ID)
    .replace(UUID, ID)
    .replace(WORD_WITH_DIGIT, maskWord)
    .replace(SEVERAL_IDS, ID);
}

/** A job's location. Jobs have a limit of their own, so that ids which get through leave room for routes. */
export function jobLocation(name: string): string {
  return names.admit(withoutIds(name));
}
