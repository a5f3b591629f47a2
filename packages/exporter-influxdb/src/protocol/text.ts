import { shortHash } from './short-hash.ts';

// Line protocol has no escape for a line break, and servers disagree about a backslash in a tag that
// comes before a separator, another backslash or the end. Those are stored as visible stand-ins.
const CONTROL_PICTURES = 0x2400;
const BACKSLASH = '⧵';
/** Marks a stand-in character that was in the text to begin with. */
const LITERAL = '␠';

const AWKWARD_IN_TAG = /[^ -\uffff]|[␀-␠⧵]|\\(?=[\\, ="]|$)/g;
const AWKWARD_IN_FIELD = /[\0\n\r␀-␠⧵]/g;
const STAND_IN = /␠[␀-␠⧵]|[␀-␟⧵]/g;

const MAX_TAG_LENGTH = 1024;
const MAX_FIELD_LENGTH = 16_384;

function standIn(character: string): string {
  if (character === '\\') return BACKSLASH;
  const code = character.charCodeAt(0);
  return code < 0x20 ? String.fromCharCode(CONTROL_PICTURES + code) : LITERAL + character;
}

function cut(text: string, length: number): string {
  return text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}

/** A tag's key or value as InfluxDB holds it. */
export function storedTag(text: string): string {
  if (text.length <= MAX_TAG_LENGTH) return text.replace(AWKWARD_IN_TAG, standIn);
  // The hash keeps two long values apart, so that their points do not overwrite each other.
  const ending = `…${shortHash(text)}`;
  return storedTag(cut(text, MAX_TAG_LENGTH - ending.length) + ending);
}

/** A text field as InfluxDB holds it. */
export function storedField(text: string): string {
  const kept = text.length <= MAX_FIELD_LENGTH ? text : `${cut(text, MAX_FIELD_LENGTH - 1)}…`;
  return kept.replace(AWKWARD_IN_FIELD, standIn);
}

/** Undoes the stand-ins of `storedTag` and `storedField`. */
export function originalText(stored: string): string {
  return stored.replace(STAND_IN, (found) => {
    if (found.length === 2) return found.slice(1);
    return found === BACKSLASH ? '\\' : String.fromCharCode(found.charCodeAt(0) - CONTROL_PICTURES);
  });
}
