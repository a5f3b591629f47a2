import { wordSet } from '../word-set.ts';

/** What a name stands for. A number says less in a column (`address_2`) than in a table (`orders_2`). */
export type NameRole = 'relation' | 'alias' | 'other';

const MAX_JUDGED_CHARS = 256;
const MIN_RANDOM_CHARS = 8;
const UUID = /[0-9a-f]{8}([-_])[0-9a-f]{4}\1[0-9a-f]{4}\1[0-9a-f]{4}\1[0-9a-f]{12}/gi;
const PART = /[A-Za-z0-9]+/g;
const HEX = /^(?:[0-9a-f]{8,}|[0-9A-F]{8,})$/;
const WORD_AND_NUMBER = /^([A-Za-z]+)(\d+)$/;
const PARTITION = /^(?:p\d+|[yp]?\d{4}(?:[mdwq]\d{1,2})+|y\d{4})$/;
const UNLIKELY_PAIR =
  /[jqv](?=[b-df-hj-np-tv-xz])|[xz](?=[bdfgjkmnqrsvw])|[bcfghkmptvw](?=[jqxz])|q(?=[aeio])/gi;

const SCRATCH_WORDS = wordSet('tmp temp staging stage scratch');
/** A number after one of these counts things that a program makes. */
const COUNTED_WORDS = wordSet(`
  account alias batch chunk client company cte cursor customer import job org part partition schema session shard
  site subquery tenant test worker workspace wp`);
/** A number after one of these is part of a proper name. */
const STANDARDS = wordSet('aes base ed form ieee ipv iso md oauth rfc sha utf v version');

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** Points for what words seldom have: digits inside, odd pairs of letters, long runs without a vowel. */
function oddness(part: string): number {
  const flips = count(part, /[a-z][A-Z](?![a-z]{2})/g);
  const clusters = count(part, /[b-df-hj-np-tv-xz]{5}/g);
  return 2 * count(part, /\d[A-Za-z]/g) + count(part, UNLIKELY_PAIR) + flips + clusters;
}

function isRandom(part: string): boolean {
  if (HEX.test(part)) return part.length >= 12 || /\d[a-f]|\d{5}/i.test(part);
  return part.length >= 10 && count(part, /\d[A-Za-z]/g) >= 3 && !/[a-z]{3}\d+[A-Z][a-z]{2}/.test(part);
}

interface Place {
  readonly role: NameRole;
  /** The part before this one in lower case, or `''`. */
  readonly previous: string;
  /** Nothing but numbers comes after it. */
  readonly isLast: boolean;
  readonly isScratch: boolean;
}

function isCounter(digits: string, { role, previous, isLast, isScratch }: Place): boolean {
  if (role === 'other' || previous === '' || STANDARDS.has(previous)) return false;
  if (digits.length >= 5 || COUNTED_WORDS.has(previous)) return isLast || role === 'relation';
  return role === 'relation' && (isLast || isScratch || digits.length === 4);
}

function foldPart(part: string, place: Place): string {
  const { role, previous, isLast, isScratch } = place;
  if (isRandom(part)) return '?';
  if (/^\d+$/.test(part)) return isCounter(part, place) ? '?' : part;
  if (role === 'relation' && previous !== '' && isLast) {
    const isOdd = isScratch
      ? part.length >= 6 && oddness(part) + count(part, /\d/g) >= 2
      : part.length >= 8 && oddness(part) >= 5;
    if (isOdd || PARTITION.test(part)) return '?';
  }
  const [, word = '', digits = ''] = WORD_AND_NUMBER.exec(part) ?? [];
  const stem = word.toLowerCase();
  if (word === '' || STANDARDS.has(stem)) return part;
  const isCounted = COUNTED_WORDS.has(stem) || (role === 'relation' && SCRATCH_WORDS.has(stem));
  const isLong = digits.length >= (role === 'other' ? 10 : 5);
  return isLong || (isCounted && role !== 'other' && previous === '' && digits.length > 0)
    ? `${word}_?`
    : part;
}

/** The name with `?` for each part that a program has generated: `staging_?`. */
export function foldName(name: string, role: NameRole): string {
  if (name.length > MAX_JUDGED_CHARS || (role === 'other' && name.length < MIN_RANDOM_CHARS)) return name;
  const plain = name.replace(UUID, '?');
  let previous = '';
  let isScratch = false;
  const folded = plain.replace(PART, (part, at: number) => {
    const isLast = /^(?:[-_][\d?]+)*$/.test(plain.slice(at + part.length));
    const result = foldPart(part, { role, previous, isLast, isScratch });
    previous = part.toLowerCase();
    isScratch ||= SCRATCH_WORDS.has(previous);
    return result;
  });
  if (folded === name) return name;
  // The scanner reads `_?` as part of a name, so a stored statement can be read again.
  return folded
    .replace(/\?(?:[-_]\?)+/g, '?')
    .replace(/(?<!_)\?/g, '_?')
    .replaceAll('-_?', '_?');
}
