import type { Description } from './description.ts';
import {
  FIRST_FIELD_CODE,
  FIRST_STREAMS,
  type Format,
  LEVEL_SLOTS_MS,
  STREAMS_OF_A_CODE,
  TEXT_TIERS,
  type Tier,
  type Wire,
} from './format.ts';

/** Points that lie together in the file, ordered by slot, then series, then time. */
export interface Stream {
  readonly id: number;
  readonly slotMs: number;
}

export interface StoredField {
  readonly name: string;
  readonly code: number;
  readonly wire: Wire;
  readonly merge: string;
}

/** Where the points that one format holds of one measurement are, and how to read them. */
export interface Layout {
  readonly format: Format;
  readonly name: string;
  readonly code: number;
  readonly tier: Tier;
  readonly textTier: number;
  /** A rollup's levels, finest first; or the requests and jobs, and then their spans. */
  readonly streams: readonly Stream[];
  /** Their codes count up from `FIRST_FIELD_CODE`. */
  readonly fields: readonly StoredField[];
}

export function layOut(format: Format, code: number, { name, tier, streams, fields }: Description): Layout {
  return {
    format,
    name,
    code,
    tier,
    textTier: TEXT_TIERS[format][tier],
    streams: LEVEL_SLOTS_MS.slice(0, streams).map((slotMs, level) => ({
      id: FIRST_STREAMS[format] + code * STREAMS_OF_A_CODE + level,
      slotMs: tier === 'sample' ? 1 : slotMs,
    })),
    fields: fields.map(([name, wire, merge], at) => ({ name, code: FIRST_FIELD_CODE + at, wire, merge })),
  };
}
