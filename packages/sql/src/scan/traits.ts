// What a scan has come across, one bit each. A later pass that has nothing to find is skipped.
export const LIST = 1;
export const ALTERNATIVES = 2;
export const CASE = 4;
export const ARRAY_FUNCTION = 8;
export const RANGE = 16;
export const LIMIT = 32;
export const WRITE = 64;
export const PAGING = 128;
export const NUMBERED_NAME = 256;
export const ALIAS = 512;

/** Functions that make rows of an array. */
export const ROW_SOURCES = `
  unnest json_each json_table json_array_elements json_array_elements_text json_populate_recordset
  json_to_recordset jsonb_array_elements jsonb_array_elements_text jsonb_populate_recordset jsonb_to_recordset`;

export const WORDS_BY_TRAIT: readonly [trait: number, words: string][] = [
  [LIST, 'IN VALUES VALUE ARRAY'],
  [ALTERNATIVES, 'OR UNION'],
  [CASE, 'CASE'],
  [ALIAS, 'AS'],
  [ARRAY_FUNCTION, `ANY SOME ${ROW_SOURCES}`],
  [RANGE, 'BETWEEN'],
  [LIMIT, 'LIMIT'],
  [WRITE, 'UPDATE DELETE'],
  [PAGING, 'OFFSET FETCH MOVE SKIP'],
];

/** A digit this far into a name may be part of a generated one. That of `t0` is not. */
export const MIN_DIGIT_OFFSET = 2;
