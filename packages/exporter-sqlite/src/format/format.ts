// Every number here is in users' files: never change one.
//
// A point's time is `slot_ms` plus `offset_ns`, and its `series` is the id in `texts` of its tags as JSON.
// `fields` holds pairs of a code and a value (see bytes.ts), and ends with END_OF_POINT. `request_hash` is the
// CRC-32 of a sample's request id. `text_sweeps` counts removals of texts, so that other writers forget their ids.

/** "ACME", in the file's header. */
export const APPLICATION_ID = 0x41434d45;

export const FORMAT_1_TABLES = `
  CREATE TABLE points (
    stream INTEGER NOT NULL,
    slot_ms INTEGER NOT NULL,
    series INTEGER NOT NULL,
    offset_ns INTEGER NOT NULL,
    request_hash INTEGER,
    fields BLOB NOT NULL,
    PRIMARY KEY (stream, slot_ms, series, offset_ns)
  ) WITHOUT ROWID;
  CREATE INDEX points_by_request ON points (request_hash) WHERE request_hash IS NOT NULL;
  CREATE TABLE texts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    tier INTEGER NOT NULL,
    hash INTEGER NOT NULL,
    used_until_ms INTEGER NOT NULL,
    content BLOB NOT NULL
  );
  CREATE INDEX texts_by_hash ON texts (hash, tier);
  CREATE INDEX texts_by_use ON texts (tier, used_until_ms);
  CREATE TABLE state (text_sweeps INTEGER NOT NULL);
  INSERT INTO state VALUES (0);
`;

/** Format 1 does not look at these, so they can be added under a process that writes it. */
export const FORMAT_2_TABLES = `
  CREATE TABLE measurements (
    code INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    tier TEXT NOT NULL,
    streams INTEGER NOT NULL
  );
  CREATE TABLE fields (
    measurement INTEGER NOT NULL,
    code INTEGER NOT NULL,
    name TEXT NOT NULL,
    wire TEXT NOT NULL,
    merge TEXT NOT NULL
  );
  CREATE TABLE peaks (
    slot_ms INTEGER NOT NULL,
    series INTEGER NOT NULL,
    duration_us INTEGER NOT NULL,
    PRIMARY KEY (slot_ms, series)
  ) WITHOUT ROWID;
`;

export type Format = 1 | 2;
export type Tier = 'rollup' | 'sample';

/** Each format has streams and texts of its own, so the upkeep of format 1 never meets those of format 2. */
export const FIRST_STREAMS = { 1: 0, 2: 1000 } as const;
export const TEXT_TIERS = { 1: { rollup: 0, sample: 1 }, 2: { rollup: 2, sample: 3 } } as const;
export const STREAMS_OF_A_CODE = 10;

/** By level, from points as written to the most compacted. A slot becomes one point of the next level. */
export const LEVEL_SLOTS_MS = [60_000, 300_000, 1_800_000, 1_800_000];

/** Requests and jobs lie in a stream apart from their spans, so that listing them reads nothing else. */
export const ROOT_KINDS: readonly string[] = ['request', 'job'];

export const END_OF_POINT = 0;
/** `le_0` to `le_60` take the codes from here on. Each holds its difference from the bucket before. */
export const FIRST_BUCKET_CODE = 1;
export const FIRST_FIELD_CODE = 64;

/**
 * How a value is written. The list is closed, which is what lets a reader pass over any field. A `pair`
 * is a number and a count; `shared` text is an id in `texts`; `inline` text is in the point.
 */
export const WIRES = ['number', 'pair', 'shared', 'inline'] as const;
export type Wire = (typeof WIRES)[number];
